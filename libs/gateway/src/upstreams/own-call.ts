import type { Target } from '../definitions/definitions.js';
import { createExchange, type RequestDescription } from '../exchange/create-exchange.js';
import type { Exchange } from '../exchange/exchange.js';
import { failure, FailureError, type Failure } from '../exchange/failure.js';
import type { HeaderList } from '../exchange/header-list.js';
import { bufferResponse } from '../exchange/response.js';
import type { Origin } from './origin.js';
import type { Sender } from './sender.js';

export interface OwnCallOptions {
  /** The largest answer, in bytes. */
  limit: number;
  /** For the whole call, the answer's body included. */
  timeoutMs?: number;
  /** The call is broken off when this exchange is interrupted. */
  parent?: Exchange;
  /** Hears of each piece of the answer's body. */
  onBytes?: (count: number) => void;
}

export interface WholeResponse {
  status: number;
  headers: HeaderList;
  /** Still in its content encoding. */
  body: Buffer;
  trailers?: HeaderList;
}

export function targetAt(sender: Sender, origin: Origin): Target {
  return { send: (exchange, done) => sender.send(exchange, origin, done) };
}

/**
 * A call that the gateway makes for itself, through the same pools and services as its routes.
 * Rejects with a `FailureError`.
 */
export async function callTarget(
  target: Target,
  request: RequestDescription,
  { limit, timeoutMs, parent, onBytes }: OwnCallOptions,
): Promise<WholeResponse> {
  if (parent?.interruption) throw new FailureError(parent.interruption);
  const exchange = createExchange(request);
  exchange.ownCall = true;
  exchange.timed = Boolean(timeoutMs);
  exchange.table = parent?.table;
  exchange.forwards = parent?.forwards ?? 0;
  if (parent) exchange.clientAddress = parent.clientAddress;
  const interrupt = (reason: Failure) => exchange.interrupt(reason);
  const timeOut = () =>
    interrupt(failure('upstream-timeout', `The upstream did not answer within ${timeoutMs} ms`));
  const timer = timeoutMs ? setTimeout(timeOut, timeoutMs) : undefined;
  parent?.onInterrupt(interrupt);
  try {
    target.prepare?.(exchange);
    await new Promise<void>((resolve) => target.send(exchange, resolve));
    const { response } = exchange;
    if (!response) throw new FailureError(exchange.failure!);
    const body = await bufferResponse(response, limit, onBytes);
    exchange.status = response.status;
    return {
      status: response.status,
      headers: response.headers,
      body,
      trailers: response.trailers,
    };
  } finally {
    clearTimeout(timer);
    parent?.offInterrupt(interrupt);
    exchange.finish();
  }
}
