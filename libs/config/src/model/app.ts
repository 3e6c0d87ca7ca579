import { z } from 'zod';
import { flag, integer, listOf, nonEmptyText, oneOf, scalarOf, text } from './values.js';

export const appAuthMethods = ['md5-sign', 'secret', 'http-signature', 'custom', 'none'] as const;

/** Travels in a header, so it is visible ASCII; commas would split it in `AppAuth=a,b`. */
export const appId = scalarOf(
  'text',
  'an app id of 1 to 128 visible ASCII characters without commas',
  (written) => (/^[!-+\--~]{1,128}$/.test(written) ? written : undefined),
);

const appKey = z.union(
  [
    nonEmptyText,
    z.strictObject({
      secret: nonEmptyText,
      /** Reported with each use, so that an unused key can be told from a used one. */
      id: nonEmptyText.optional(),
      /** Unix time in milliseconds from which the key is refused. */
      expiresAt: integer(0).optional(),
    }),
  ],
  {
    error:
      'expected a secret that is not empty, or a map with "secret" and "expiresAt" (Unix milliseconds)',
  },
);

export const appSchema = z.strictObject({
  id: appId,
  name: text.optional(),
  auth: oneOf(appAuthMethods).default('md5-sign'),
  /** Any listed secret is valid, which is how keys rotate. */
  secrets: listOf(appKey).default([]),
  /** Addresses, CIDR blocks, ranges and wildcards; none means any. */
  allowIps: listOf(nonEmptyText).default([]),
  /** With `custom`, the plugin's check to use, and free text for it. */
  check: nonEmptyText.optional(),
  config: text.optional(),
  suspended: flag.default(false),
});

export type App = z.infer<typeof appSchema>;
