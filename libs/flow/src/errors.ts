import type { ValueObject } from './values/value.js';

/** Why a flow can fail, with the status that each is answered with by default. */
export const flowCauses = {
  'invalid-input': 400,
  'flow-error': 500,
  'script-failed': 500,
  'upstream-status': 502,
  'upstream-invalid': 502,
  'flow-timeout': 504,
} as const;

export type FlowCause = keyof typeof flowCauses;

/** Ends a flow. Its message is for the caller, so it holds no address and no mapped value. */
export class FlowError extends Error {
  constructor(
    message: string,
    readonly reason: FlowCause = 'flow-error',
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** A call that brought no reply. It may be retried, and a fallback stands in for it. */
export class CallError extends Error {}

/** The server has refused the request itself, as with a 4xx, so it is not tried again. */
export class CallRefusal extends CallError {}

/** A script's order to stop everything and answer with this. */
export class EarlyAnswer extends Error {
  constructor(
    readonly body: ValueObject,
    readonly redirectUrl?: string,
  ) {
    super('A script has answered the call');
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
