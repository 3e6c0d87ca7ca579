import { randomBytes } from 'node:crypto';
import type { Route } from '@portico/config';
import type { FaultLog } from '../fault-log.js';
import type { Table } from '../pipeline/table.js';
import type { Origin } from '../upstreams/origin.js';
import type { BodyStream } from './body-stream.js';
import type { Failure } from './failure.js';
import { HeaderList } from './header-list.js';
import { RequestBody, toRequestBody } from './request-body.js';
import { decodePathSegments, decodeQuery, type QueryParameter } from './request-target.js';
import { discardResponse, type Response } from './response.js';

/** The request as it arrived. Filters change the exchange's own fields, never these. */
export interface ClientRequest {
  readonly method: string;
  /** Exactly as on the request line. */
  readonly target: string;
  /** Still encoded, with dot segments resolved. */
  readonly path: string;
  readonly query: string | undefined;
  /** With its port, if it had one. */
  readonly host: string;
  readonly scheme: string;
  readonly httpVersion: string;
  readonly peerAddress: string;
  readonly peerPort: number;
  readonly localAddress: string;
  readonly localPort: number;
  readonly websocket: boolean;
}

type InterruptListener = (reason: Failure) => void;
type FinishListener = (exchange: Exchange) => unknown;

const ID_PREFIX = randomBytes(6).toString('hex');
let idsGiven = 0;

/** One call, from its arrival to its last byte: all that predicates, filters and targets see. */
export class Exchange {
  // The request that will go upstream.
  method: string;
  /** Encoded. */
  path: string;
  /** Encoded, without the `?`. */
  query: string | undefined;
  /** The `Host` to send; by default the upstream's own. */
  upstreamHost: string | undefined = undefined;
  /** Takes the place of the route's `uri`. */
  destination: Origin | undefined = undefined;

  /** The route that matched. During a forward, the one forwarded to. */
  route: Route | undefined = undefined;
  /** The compiled config that serves this call, whatever is released meanwhile. */
  table: Table | undefined = undefined;
  forwards = 0;
  /** The peer, or the address that a trusted proxy reports. Use this for access decisions. */
  clientAddress: string;
  /** Whether the peer is a trusted proxy. */
  trustedPeer = false;
  /** A call that the gateway makes for itself, which carries no forwarding headers. */
  ownCall = false;
  /** Whoever made the call times it, so `responseTimeout` does not apply. */
  timed = false;
  /** Set only once the app's credential has been verified. */
  appId: string | undefined = undefined;
  appKeyId: string | undefined = undefined;
  /** Who the caller has proved to be: a token's subject, a user name or an app id. */
  principal: string | undefined = undefined;
  /** Those of a verified token. */
  claims: Readonly<Record<string, unknown>> | undefined = undefined;

  /** Once the call is answered exactly one of these is set; after it is sent, `status` tells. */
  response: Response | undefined = undefined;
  failure: Failure | undefined = undefined;
  /** The response skips the response work of the filters that it passes on its way back. */
  responseIsFinal = false;
  /** Why the work under way must stop: the caller has left, or a time limit has passed. */
  interruption: Failure | undefined = undefined;

  /** By `performance.now()`. */
  readonly startedAt = performance.now();
  /** Until the answer's headers were ready. */
  answeredMs = 0;
  /** Until its last byte. */
  durationMs = 0;
  /** The part of `answeredMs` spent waiting for upstreams' response headers. */
  upstreamMs = 0;
  /** The origin that was called last. */
  upstream: Origin | undefined = undefined;
  /** The body of its answer, which holds a connection until it is read or cancelled. */
  upstreamBody: BodyStream | undefined = undefined;
  /** As sent to the caller. */
  status = 0;
  bytesSent = 0;
  finished = false;

  private knownId: string | undefined = undefined;
  private knownVariables: Map<string, string> | undefined = undefined;
  private knownAttributes: Map<string | symbol, unknown> | undefined = undefined;
  private pendingHeaders: HeaderList | undefined = undefined;
  private segments: { of: string; decoded: string[] } | undefined = undefined;
  private parameters: { of: string | undefined; decoded: QueryParameter[] } | undefined = undefined;
  private interruptListeners: InterruptListener[] = [];
  private finishListeners: FinishListener[] | undefined = undefined;
  private faults: FaultLog | undefined = undefined;
  private aborter: AbortController | undefined = undefined;

  constructor(
    public request: ClientRequest,
    public headers: HeaderList,
    private currentBody: RequestBody = RequestBody.empty,
  ) {
    this.method = request.method;
    this.path = request.path;
    this.query = request.query;
    this.clientAddress = request.peerAddress;
  }

  get body(): RequestBody {
    return this.currentBody;
  }

  set body(body: RequestBody | Buffer | string) {
    this.currentBody = toRequestBody(body);
  }

  get id(): string {
    return (this.knownId ??= `${ID_PREFIX}-${(++idsGiven).toString(36)}`);
  }

  set id(id: string) {
    this.knownId = id;
  }

  /** Decoded values that the route's patterns captured. */
  get variables(): Map<string, string> {
    return (this.knownVariables ??= new Map());
  }

  /** For filters to leave things for each other. */
  get attributes(): Map<string | symbol, unknown> {
    return (this.knownAttributes ??= new Map());
  }

  /** The current path, decoded: `/a;v=1/b%20c/` gives `['a', 'b c', '']`. */
  get pathSegments(): readonly string[] {
    if (this.segments?.of !== this.path) {
      this.segments = { of: this.path, decoded: decodePathSegments(this.path) };
    }
    return this.segments.decoded;
  }

  /** The current query, decoded. */
  get queryParameters(): readonly QueryParameter[] {
    if (!this.parameters || this.parameters.of !== this.query) {
      this.parameters = { of: this.query, decoded: decodeQuery(this.query) };
    }
    return this.parameters.decoded;
  }

  /** Lines to put first in whatever answer comes, a failure's too. Add them before it comes. */
  get answerHeaders(): HeaderList {
    return (this.pendingHeaders ??= new HeaderList());
  }

  get answered(): boolean {
    return this.response !== undefined || this.failure !== undefined;
  }

  /** Answers the call, in place of any earlier answer. No later filter sees the request. */
  respond(response: Response, options?: { final?: boolean }): void {
    this.clearAnswer();
    if (this.pendingHeaders) response.headers.raw.unshift(...this.pendingHeaders.raw);
    this.response = response;
    this.responseIsFinal = options?.final ?? false;
  }

  /** Ends the call with a refusal or fault, in place of any earlier answer. */
  fail(failure: Failure): void {
    this.clearAnswer();
    this.failure = failure;
  }

  clearAnswer(): void {
    discardResponse(this.response);
    this.response = undefined;
    this.failure = undefined;
    this.responseIsFinal = false;
  }

  /** Drops any answer and routes the request again, as it now stands. */
  async forward(): Promise<void> {
    if (!this.table) throw new Error('Only a routed request can be forwarded');
    await this.table.forward(this);
  }

  /** Returns a function that drops the answer and puts the request back as it is now. */
  checkpoint(): () => void {
    const { method, path, query, upstreamHost, destination, body } = this;
    const headers = this.headers.clone();
    const pendingHeaders = this.pendingHeaders?.clone();
    return () => {
      this.clearAnswer();
      Object.assign(this, { method, path, query, upstreamHost, destination, body });
      this.headers = headers.clone();
      this.pendingHeaders = pendingHeaders?.clone();
    };
  }

  /** Aborts with the interruption. */
  get signal(): AbortSignal {
    this.aborter ??= new AbortController();
    if (this.interruption) this.aborter.abort(this.interruption);
    return this.aborter.signal;
  }

  /** A lighter form of `signal`. */
  onInterrupt(listener: InterruptListener): void {
    this.interruptListeners.push(listener);
  }

  offInterrupt(listener: InterruptListener): void {
    const index = this.interruptListeners.indexOf(listener);
    if (index >= 0) this.interruptListeners.splice(index, 1);
  }

  interrupt(reason: Failure): void {
    this.interruption = reason;
    for (const listener of this.interruptListeners.splice(0)) listener(reason);
    this.aborter?.abort(reason);
  }

  /** Runs `work`, usually `next`; after `ms` it is interrupted and the call fails with `reason`. */
  async withTimeLimit(ms: number, reason: Failure, work: () => Promise<void>): Promise<void> {
    const timer = setTimeout(() => this.interruption ?? this.interrupt(reason), ms);
    try {
      await work();
    } finally {
      clearTimeout(timer);
      if (this.interruption === reason) {
        this.interruption = undefined;
        this.aborter = undefined;
        this.fail(reason);
      }
    }
  }

  /** Runs once when the call is over, however it ended; at once if it already is. */
  onFinish(listener: FinishListener): void {
    if (this.finished) this.tell(listener);
    else (this.finishListeners ??= []).push(listener);
  }

  /** For the transport. `faults` hears what the listeners throw, at once or later. */
  finish(faults?: FaultLog): void {
    if (this.finished) return;
    this.finished = true;
    this.faults = faults;
    this.durationMs = performance.now() - this.startedAt;
    if (this.finishListeners) for (const listener of this.finishListeners) this.tell(listener);
  }

  private tell(listener: FinishListener): void {
    try {
      const work = listener(this);
      if (work instanceof Promise) this.watch(work);
    } catch (error) {
      this.faults?.note(this, 'filter-error', error);
    }
  }

  /** A rejection that nobody handles would end the process. */
  private watch(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.faults?.note(this, 'filter-error', error));
  }
}
