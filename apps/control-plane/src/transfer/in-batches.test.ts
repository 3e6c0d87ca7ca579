import { expect, test } from 'vitest';
import { inBatches } from './in-batches.js';

test('other work gets its turn before a long list has arrived, in order', async () => {
  const entries = Array.from({ length: 2000 }, (_, index) => index);
  const arrived = [];
  const all = Promise.all(inBatches(entries).map(async (entry) => arrived.push(await entry)));
  const meanwhile = await new Promise((resolve) => setImmediate(() => resolve(arrived.length)));
  await all;
  expect(meanwhile).toBeLessThanOrEqual(500);
  expect(arrived).toEqual(entries);
});
