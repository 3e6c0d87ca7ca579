import { expect, test } from 'vitest';
import { z } from 'zod';
import { plainWording } from './problems.js';

test.each([
  [z.int().min(1), 0, 'expected at least 1'],
  [z.number().positive(), 0, 'expected more than 0'],
  [z.string().max(3), 'long', 'expected at most 3 characters'],
  [z.array(z.string()).min(1), [], 'expected at least 1 item'],
  [z.string().min(2, 'its own words'), 'a', 'its own words'],
  [z.string(), undefined, 'a value is required'],
])('a refusal is in plain words: %#', (schema, value, message) => {
  expect(schema.safeParse(value, plainWording).error.issues).toMatchObject([{ message }]);
});
