import { z } from 'zod';
import {
  duration,
  flag,
  headerName,
  headerValue,
  integer,
  listOf,
  nonEmptyText,
  oneOf,
  scalarOf,
  size,
  text,
} from './values.js';

/** A stored call travels to the control plane in one message. */
const MAX_CALLBACK_BODY = 8 * 1024 * 1024;
export const MAX_CALLBACK_TIMEOUT = 120_000;
export const MAX_RECEIVERS = 50;

/** `lb://ledger/payments` is short for that `uri` and that `path`. */
function expandReceiver(written: unknown): unknown {
  if (typeof written !== 'string') return written;
  const [, uri, path] = /^((?:https?|lb):\/\/[^/?#]+)(\/[!-~]*)$/i.exec(written) ?? [];
  return uri && !/[?#]/.test(written) ? { uri, path } : { uri: written };
}

const receiverSchema = z.preprocess(
  expandReceiver,
  z.strictObject({
    /** Stored calls know their receivers by this; by default the `uri` and `path` together. */
    name: nonEmptyText.optional(),
    uri: nonEmptyText,
    /** By default the path of the call. */
    path: scalarOf('text', 'an encoded path such as /payments, without a query', (written) =>
      /^\/[!-~]*$/.test(written) && !/[?#]/.test(written) ? written : undefined,
    ).optional(),
    /** Whether it gets the query of the call. */
    query: flag.default(true),
  }),
);

const wait = duration.pipe(z.number().min(1).max(86_400_000, 'a wait may be a day at most'));

/** Passes each call on to several receivers. */
export const callbackSchema = z.strictObject({
  description: text.optional(),
  /** `async` stores the call and answers at once; `sync` answers as the first receiver does. */
  mode: oneOf(['async', 'sync']).default('async'),
  receivers: listOf(receiverSchema).refine(
    ({ length }) => length >= 1 && length <= MAX_RECEIVERS,
    `expected 1 to ${MAX_RECEIVERS} receivers`,
  ),
  /** The answer to an asynchronous call. */
  reply: z
    .strictObject({
      status: integer(200, 599).default(200),
      headers: z.record(headerName, listOf(headerValue)).default({}),
      body: text.default(''),
    })
    .prefault({}),
  /** For one attempt at one receiver. */
  timeout: duration.pipe(z.number().min(1).max(MAX_CALLBACK_TIMEOUT, 'at most 2m')).default(30_000),
  maxBody: size.pipe(z.number().max(MAX_CALLBACK_BODY, 'at most 8MB')).default(1024 * 1024),
  /** For asynchronous calls. The wait doubles after each attempt. */
  retry: z
    .strictObject({
      attempts: integer(1, 1000).default(20),
      firstWait: wait.default(1000),
      longestWait: wait.default(3_600_000),
    })
    .prefault({}),
});

export type Callback = z.infer<typeof callbackSchema>;
