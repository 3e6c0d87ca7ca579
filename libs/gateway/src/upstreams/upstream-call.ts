import type { BodyProducer, BodyStream } from '../exchange/body-stream.js';
import type { Exchange } from '../exchange/exchange.js';
import { failure, FailureError, failureFrom, type Failure } from '../exchange/failure.js';
import type { Response } from '../exchange/response.js';
import { noteChunk } from '../exchange/spent-chunks.js';
import { ConnectError } from './connector.js';
import type { Forwarding } from './forwarding.js';
import type { Origin } from './origin.js';
import type { UpstreamClient } from './upstream-client.js';

export interface CallSettings {
  readonly connectTimeout: number;
  readonly responseTimeout: number;
  readonly forwarding: Forwarding;
  readonly client: UpstreamClient;
}

const MALFORMED_ANSWER = /^(HPE_|UND_ERR_HEADERS_OVERFLOW)/;
const UNSENDABLE = /^(UND_ERR_(INVALID_ARG|NOT_SUPPORTED)|ERR_HTTP2_(HEADER_SINGLE|INVALID_CONN))/;

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code);
}

function failureOf(error: unknown): Failure {
  if (error instanceof FailureError) return error.failure;
  if (error instanceof ConnectError) {
    const cause = error.timedOut ? 'connect-timeout' : 'upstream-unreachable';
    return failure(cause, 'The upstream could not be reached', { error, unsent: true });
  }
  if (UNSENDABLE.test(codeOf(error))) {
    return failure('filter-error', 'The request cannot be sent as it is', { error });
  }
  if (MALFORMED_ANSWER.test(codeOf(error)) || (error as Error).name === 'HTTPParserError') {
    return failure('upstream-invalid', "The upstream's answer is not valid HTTP", { error });
  }
  // All that undici says when it drops a connection for this reason.
  const continued =
    codeOf(error) === 'UND_ERR_SOCKET' && (error as Error).message === 'bad response';
  return failure('upstream-reset', 'The upstream closed the connection early', {
    error: continued ? 'it sent "100 Continue" unasked, which the gateway cannot skip' : error,
  });
}

/** One request to an upstream, whatever the protocol: its time limit and its single outcome. */
export abstract class UpstreamCall implements BodyProducer {
  protected readonly startedAt = performance.now();
  /** Set once the response has begun, if it has a body. */
  protected body: BodyStream | undefined = undefined;
  /** Nothing more will be passed on. */
  protected over = false;
  private answered = false;
  private waitingForCaller = false;
  private timer: NodeJS.Timeout | undefined = undefined;
  private readonly onInterrupt = (reason: Failure) => this.abandon(reason);

  constructor(
    protected readonly exchange: Exchange,
    protected readonly origin: Origin,
    protected readonly settings: CallSettings,
    private readonly done: () => void,
  ) {
    exchange.upstream = origin;
    exchange.onInterrupt(this.onInterrupt);
  }

  abstract resume(): void;

  /** Breaks the request off and frees what it holds. */
  protected abstract breakOff(): void;

  cancel(): void {
    if (this.over) return;
    this.end();
    this.breakOff();
  }

  protected startClock(): void {
    const { responseTimeout } = this.settings;
    if (responseTimeout <= 0 || this.timer || this.exchange.timed) return;
    this.timer = setTimeout(() => this.timeOut(), responseTimeout);
  }

  /** The caller's body. Each piece restarts the clock, so a long upload does not time out. */
  protected async *requestChunks(): AsyncGenerator<Buffer> {
    this.waitingForCaller = true;
    try {
      for await (const chunk of this.exchange.body.chunks()) {
        this.waitingForCaller = false;
        this.timer?.refresh();
        noteChunk(chunk);
        yield chunk;
        this.waitingForCaller = true;
      }
    } catch (error) {
      // The client would report this as a closed connection, which hides the cause.
      this.abandon(failureFrom(error));
      throw error;
    }
    this.waitingForCaller = false;
    this.timer?.refresh();
  }

  protected respond(response: Response): void {
    this.stopWaiting();
    this.exchange.upstreamBody = this.body;
    this.exchange.respond(response);
    this.done();
  }

  protected failWith(error: unknown): void {
    if (!this.over) this.abandon(failureOf(error));
  }

  protected abandon(reason: Failure): void {
    if (this.over) return;
    const { answered } = this;
    this.cancel();
    if (answered) return this.body?.fail(reason);
    this.stopWaiting();
    this.exchange.fail(reason);
    this.done();
  }

  protected end(): void {
    this.over = true;
    this.exchange.offInterrupt(this.onInterrupt);
  }

  private stopWaiting(): void {
    this.answered = true;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.exchange.upstreamMs += performance.now() - this.startedAt;
  }

  private timeOut(): void {
    const limit = `${this.settings.responseTimeout} ms`;
    this.abandon(
      this.waitingForCaller
        ? failure('request-timeout', `No more of the request body came within ${limit}`)
        : failure('upstream-timeout', `The upstream did not answer within ${limit}`, {
            error: `no response headers within ${limit}`,
          }),
    );
  }
}
