import { z } from 'zod';
import { answerSchema } from './answer.js';
import { duration, integer, text } from './values.js';

const redisSchema = z.strictObject({
  // The message leaves the value out, as it may hold a password.
  url: text.refine((written) => /^rediss?:\/\//.test(written) && URL.canParse(written), {
    error: 'expected a URL such as redis://127.0.0.1:6379',
  }),
  /** For a URL that has none. Here it needs no encoding, so it can be a variable. */
  password: text.optional(),
  /** How long a request waits for Redis before the limit's `redisFailure` policy applies. */
  timeout: duration.default(45),
  /** Agents that share a prefix share their limits. */
  keyPrefix: text.default('portico:'),
});

export type RedisSettings = z.infer<typeof redisSchema>;

/** The operator's part of traffic control, under `server`. */
export const trafficServerFields = {
  /** Makes limits hold across agents. A URL alone will do. */
  redis: z
    .preprocess((value) => (typeof value === 'string' ? { url: value } : value), redisSchema)
    .optional(),
  /** How many rate buckets, and how many quota counters, the agent keeps in memory. */
  maxLimitKeys: integer(1000).default(200_000),
};

export const trafficPolicies = {
  /** Refuses new calls while a worker is saturated. */
  overload: z
    .strictObject({
      /** The calls that one worker may have waiting for an answer. */
      maxInFlight: integer(1).optional(),
      /** How far a worker's event loop may run behind. */
      maxDelay: duration.optional(),
      refusal: answerSchema.optional(),
    })
    .optional(),
};
