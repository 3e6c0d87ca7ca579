import type { App, Config, Problem } from '@portico/config';
import { compileApps } from './apps/app-directory.js';
import type { BuildMemory, CompileOptions } from './compile/build.js';
import { compileConfig } from './compile/compile.js';
import type { Runtime } from './compile/context.js';
import { SharedState, type SharedThing } from './compile/shared-state.js';
import { Slicer } from './compile/slicer.js';
import type { Exchange } from './exchange/exchange.js';
import { failure, failureFrom } from './exchange/failure.js';
import { makeSendable, type Response } from './exchange/response.js';
import { FaultLog } from './fault-log.js';
import { afterSettling } from './pipeline/chain.js';
import { answerFailure } from './pipeline/failure-answers.js';
import type { Table } from './pipeline/table.js';
import { createRuntime, type GatewayOptions } from './runtime.js';

export interface ApplyResult {
  ok: boolean;
  problems: Problem[];
}

export interface Prepared extends ApplyResult {
  /** Makes it live. Does nothing when it is not `ok`. */
  commit(): Promise<void>;
}

/** Answers a request ahead of the routes, or returns undefined to leave it to them. */
export type Interceptor = (exchange: Exchange) => Promise<Response> | undefined;

const NOT_READY = failure('not-ready', 'The gateway has no config yet', {
  headers: ['Retry-After', '1'],
});

/** Serves calls from one compiled config at a time. A transport hands it the exchanges. */
export class Gateway {
  readonly runtime: Runtime;
  private readonly state: SharedState;
  private readonly faults: FaultLog;
  private readonly observers: ((exchange: Exchange) => void)[] = [];
  private readonly interceptors: Interceptor[] = [];
  private live: Table | undefined;
  private memory: BuildMemory | undefined;
  private commits = 0;
  private applying: Promise<unknown> = Promise.resolve();
  private settingApps: Promise<unknown> = Promise.resolve();

  /** A gateway that tries a draft out is given the live one's `runtime`, for its plugins and apps. */
  constructor(options: GatewayOptions = {}, runtime = createRuntime(options)) {
    this.runtime = runtime;
    this.state = new SharedState(this.runtime.log);
    this.faults = new FaultLog(this.runtime.log);
  }

  get ready(): boolean {
    return this.live !== undefined;
  }

  get table(): Table | undefined {
    return this.live;
  }

  get config(): Config | undefined {
    return this.live?.config;
  }

  /** The pools, health records and the like that the live config uses. */
  get sharedThings(): Iterable<SharedThing> {
    return this.state.values();
  }

  /** Does everything that can fail, and changes nothing until `commit`. */
  async prepare(document: unknown, options: CompileOptions): Promise<Prepared> {
    const { runtime, state, memory, commits } = this;
    const { problems, result } = await compileConfig(document, { runtime, options, state, memory });
    const commit = async () => {
      if (!result) return;
      if (this.commits !== commits) throw new Error('Another config went live since this compiled');
      this.commits++;
      const { table, apps, build } = result;
      for (const activate of build.activations) activate();
      await state.changeTo(build.shared, () => {
        this.live = table;
        this.memory = build.memory;
        if (options.origin === 'file') runtime.apps.replace(apps);
      });
    };
    return { ok: result !== undefined, problems, commit };
  }

  /** Makes the document live, or leaves the old config serving. Calls take their turns. */
  apply(document: unknown, options: CompileOptions): Promise<ApplyResult> {
    const applied = this.applying.then(async () => {
      const { ok, problems, commit } = await this.prepare(document, options);
      await commit();
      return { ok, problems };
    });
    this.applying = applied.catch(() => {});
    return applied;
  }

  /**
   * Replaces the apps, apart from any release. An app with a problem is left out and so refused;
   * the others take effect, so that one bad record cannot hold up a revocation.
   */
  setApps(apps: readonly App[]): Promise<Problem[]> {
    const set = this.settingApps.then(async () => {
      const { compiled, problems } = await compileApps(apps, this.runtime.registry, new Slicer());
      this.runtime.apps.replace(compiled);
      return problems;
    });
    this.settingApps = set.catch(() => {});
    return set;
  }

  /** `observer` sees every call once, when it is over. */
  observe(observer: (exchange: Exchange) => void): void {
    this.observers.push(observer);
  }

  intercept(interceptor: Interceptor): void {
    this.interceptors.push(interceptor);
  }

  /** For transports. Calls `deliver` once, with the answer to send. */
  serve(exchange: Exchange, deliver: (response: Response) => void): void {
    const done = () => {
      const response = this.answerOf(exchange);
      // A stream may stay open for days, and must not keep its release in memory.
      exchange.table = undefined;
      exchange.answeredMs = performance.now() - exchange.startedAt;
      deliver(response);
    };
    if (exchange.answered || !this.live) return done();
    for (const interceptor of this.interceptors) {
      const answering = interceptor(exchange)?.then((response) => exchange.respond(response));
      if (answering) return afterSettling(exchange, answering, done);
    }
    this.live.serve(exchange, done);
  }

  /** For transports: the response for the exchange's failure. */
  answerFailure(exchange: Exchange): Response {
    exchange.failure ??= NOT_READY;
    const table = exchange.table ?? this.live;
    return answerFailure(exchange, exchange.failure, table?.config.policies.errors);
  }

  /** For transports: the call is over, however it ended. */
  finish(exchange: Exchange): void {
    if (exchange.finished) return;
    // It is still open if a filter has put another body in its place.
    exchange.upstreamBody?.cancel();
    exchange.finish(this.faults);
    const { failure: fault } = exchange;
    if (fault?.error !== undefined) this.faults.note(exchange, fault.cause, fault.error);
    for (const observer of this.observers) {
      try {
        observer(exchange);
      } catch (error) {
        this.faults.note(exchange, 'observer-error', error);
      }
    }
  }

  async close(): Promise<void> {
    await this.applying;
    this.live = undefined;
    this.memory = undefined;
    await this.state.close();
  }

  private answerOf(exchange: Exchange): Response {
    try {
      return makeSendable(exchange.response ?? this.answerFailure(exchange));
    } catch (error) {
      exchange.fail(failureFrom(error));
      return this.answerFailure(exchange);
    }
  }
}
