import { setImmediate } from 'node:timers/promises';

const BATCH = 250;

/**
 * A list whose entries arrive a batch in each turn of the event loop. GraphQL resolves the fields
 * of a plain list all at once, which for 10,000 entries keeps everyone else waiting for a second.
 */
export function inBatches<T>(entries: readonly T[]): Promise<T>[] {
  let turn = Promise.resolve();
  return entries.map((entry, index) => {
    if (index > 0 && index % BATCH === 0) turn = turn.then(() => setImmediate());
    return turn.then(() => entry);
  });
}
