import { z } from 'zod';
import { isRecord } from '../json.js';

export const QUOTE_STEP = "Inside [ ], a step with a comma needs quotes: ['Name=a, b']";

/** The two ways in which YAML reads a shortcut as something else. */
function describeMisreading(written: unknown): string {
  const expected = 'expected "Name=arguments", or a map with "name" and "args"';
  if (typeof written === 'number' || typeof written === 'boolean')
    return `${expected}. ${QUOTE_STEP}`;
  const [key = '', ...others] = isRecord(written) ? Object.keys(written) : [];
  if (!/^[A-Z]/.test(key) || others.length > 0) return expected;
  return key.includes('=')
    ? `${expected}. A step with ": " in it needs quotes`
    : `${expected}. Write ${key}=… in place of ${key}: …`;
}

/** A predicate or filter as written: `Name=a, b`, or a name with named or positional arguments. */
export const stepSchema = z.union(
  [
    z.string().min(1),
    z.strictObject({
      name: z.string().min(1),
      args: z.union([z.record(z.string(), z.unknown()), z.array(z.unknown())]).nullish(),
      /** For a filter, takes the place of its number in the list, which counts from 1. */
      order: z.int().optional(),
    }),
  ],
  { error: ({ input }) => describeMisreading(input) },
);

export type Step = z.infer<typeof stepSchema>;
