import {
  formatProblem,
  serverSchema,
  type App,
  type Problem,
  type ServerSettings,
} from '@portico/config';
import type { CompileOptions } from '@portico/gateway';
import { patchDocument, routesOf } from '@portico/protocol';
import { AgentError, messageOf } from '../errors.js';
import { oneAtATime } from '../one-at-a-time.js';
import { explainListenError, type Address } from '../ports.js';
import type { ApplyResult, AppsChange, Extension, Handlers } from '../serving.js';
import { ChannelClosedError } from './channel.js';
import { Crew, type CrewOptions } from './crew.js';
import { Dispatcher } from './dispatcher.js';
import { changeApps, type ListenOptions } from './host.js';
import type { WorkerHandle } from './process.js';

const COLLECT_TIMEOUT_MS = 5000;
/** Beyond its deadline, how long a worker may take to say that it has drained. */
const DRAIN_MARGIN_MS = 2000;

/** The values of those that succeed in time. */
async function gather<T>(answers: readonly Promise<T>[], timeoutMs: number): Promise<T[]> {
  const values: T[] = [];
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([
    Promise.allSettled(answers.map(async (answer) => values.push(await answer))),
    new Promise((resolve) => (timer = setTimeout(resolve, timeoutMs))),
  ]);
  clearTimeout(timer);
  return values.slice();
}

/** The values of the workers that are still alive. Any other failure is thrown. */
async function fromSurvivors<T>(answers: readonly Promise<T>[]): Promise<T[]> {
  return (await Promise.allSettled(answers)).flatMap((outcome) => {
    if (outcome.status === 'fulfilled') return [outcome.value];
    if (outcome.reason instanceof ChannelClosedError) return [];
    throw outcome.reason;
  });
}

function refusal(message: string): ApplyResult {
  return { ok: false, problems: [{ severity: 'error', path: [], message }] };
}

/** Holds what every worker must have, and keeps them all at that state. */
export class WorkerPool {
  /** As of the config that serves. */
  settings: ServerSettings;
  private readonly crew: Crew;
  private readonly dispatcher: Dispatcher;
  private readonly inTurn = oneAtATime();
  private readonly extensions = new Map<string, unknown>();
  private apps: Map<string, App> | undefined;
  /** Every change to one app brings the problems of all, which are logged once. */
  private appProblems = new Set<string>();
  private current: { document: unknown; options: CompileOptions } | undefined;
  /** The workers that serve `current`. A new one does not, until it has caught up. */
  private upToDate = new WeakSet<WorkerHandle>();
  private listening: ListenOptions | undefined;

  constructor(
    private readonly options: CrewOptions,
    settings: ServerSettings = serverSchema.parse({}),
  ) {
    this.settings = settings;
    this.dispatcher = new Dispatcher(options.log);
    this.crew = new Crew(options, {
      catchUp: (worker) => this.catchUp(worker),
      drain: (worker) => this.drainWorker(worker),
    });
  }

  get hasConfig(): boolean {
    return this.current !== undefined;
  }

  get liveWorkers(): number {
    return this.crew.members.size;
  }

  get replacements(): number {
    return this.crew.replacements;
  }

  start(): Promise<void> {
    return this.crew.start();
  }

  /** Every worker compiles first; only if all of them succeed does any of them switch. */
  apply(document: unknown, options: CompileOptions): Promise<ApplyResult> {
    return this.inTurn(async () => {
      const workers = await this.crew.present();
      // Reading a large document from the main process would stall a worker's traffic.
      const base = this.options.count > 1 ? routesOf(this.current?.document) : undefined;
      const patch = base && patchDocument(base, document);
      const results = await fromSurvivors(
        workers.map((worker) =>
          patch && this.upToDate.has(worker)
            ? worker.call('preparePatch', patch, options)
            : worker.call('prepare', document, options),
        ),
      ).catch((error: unknown) => [refusal(messageOf(error))]);
      const result =
        results.find(({ ok }) => !ok) ??
        results[0] ??
        refusal('every worker ended while it compiled this config');
      if (!result.ok) {
        await fromSurvivors(workers.map((worker) => worker.call('discard')));
        return result;
      }
      this.upToDate = new WeakSet();
      const [settings] = await fromSurvivors(workers.map((worker) => worker.call('commit')));
      this.upToDate = new WeakSet(workers);
      this.current = { document, options };
      this.settings = settings ?? this.settings;
      return result;
    });
  }

  async setApps(apps: readonly App[]): Promise<void> {
    this.apps = new Map(apps.map((app) => [app.id, app]));
    this.reportApps(await this.onAll((worker) => worker.call('setApps', apps)));
  }

  async updateApps(change: AppsChange): Promise<void> {
    changeApps((this.apps ??= new Map()), change);
    this.reportApps(await this.onAll((worker) => worker.call('updateApps', change)));
  }

  async extend<H extends Handlers>({ href }: URL, options?: unknown): Promise<Extension<H>> {
    this.extensions.set(href, options);
    await this.onAll((worker) => worker.call('extend', href, options));
    const { members } = this.crew;
    const extension = {
      collect: (name: string, ...request: unknown[]) =>
        gather(
          [...members].map((worker) => worker.call('ask', href, name, request)),
          COLLECT_TIMEOUT_MS,
        ),
      async askOne(name: string, ...request: unknown[]) {
        const [oldest] = members;
        if (!oldest) throw new Error('No worker is running');
        return oldest.call('ask', href, name, request);
      },
    };
    return extension as Extension<H>;
  }

  /** Returns the port. A single worker opens it itself. */
  listen(address: Address, baseDirectory: string): Promise<number> {
    return this.inTurn(async () => {
      const alone = this.options.count === 1;
      const { settings } = this;
      const options = {
        host: address.host,
        port: alone ? address.port : undefined,
        settings,
        baseDirectory,
      };
      const [own = 0] = await this.onAll((worker) => this.open(worker, options)).catch(
        (error: unknown) => {
          const explained = explainListenError(error, address, '--port');
          throw explained instanceof AgentError
            ? explained
            : new AgentError(`The port cannot be opened: ${messageOf(error)}`);
        },
      );
      this.listening = options;
      return alone ? own : this.dispatcher.listen(address);
    });
  }

  stopReplacing(): void {
    this.crew.stopReplacing();
  }

  /** Takes no new connection, and waits for the calls under way. */
  async drain(): Promise<void> {
    this.listening = undefined;
    await gather([this.dispatcher.close()], DRAIN_MARGIN_MS);
    const drains = [...this.crew.members].map((worker) => this.drainWorker(worker));
    await gather(drains, this.settings.drainTimeout + DRAIN_MARGIN_MS);
  }

  close(): Promise<void> {
    return this.crew.dismissAll();
  }

  private async open(worker: WorkerHandle, options: ListenOptions): Promise<number> {
    const port = await worker.call('listen', options);
    this.dispatcher.add(worker);
    void worker.ended.then(() => this.dispatcher.remove(worker));
    return port;
  }

  private async drainWorker(worker: WorkerHandle): Promise<void> {
    await this.dispatcher.remove(worker);
    await worker.call('drain', this.settings.drainTimeout);
  }

  private onAll<T>(order: (worker: WorkerHandle) => Promise<T>): Promise<T[]> {
    return fromSurvivors([...this.crew.members].map(order));
  }

  private reportApps([problems = []]: Problem[][]): void {
    const lines = new Set(problems.map(formatProblem));
    for (const line of lines) if (!this.appProblems.has(line)) this.options.log.warn(line);
    this.appProblems = lines;
  }

  /** Apps and extensions are sent at once, ahead of any change to them that follows. */
  private async catchUp(worker: WorkerHandle): Promise<void> {
    await Promise.all([
      this.apps && worker.call('setApps', [...this.apps.values()]),
      ...[...this.extensions].map(([href, options]) => worker.call('extend', href, options)),
    ]);
    await this.inTurn(async () => {
      if (this.current) {
        const { document, options } = this.current;
        const { ok, problems } = await worker.call('prepare', document, options);
        if (!ok) throw new Error(problems.map(formatProblem).join('; '));
        await worker.call('commit');
        this.upToDate.add(worker);
      }
      if (this.listening) await this.open(worker, this.listening);
    });
  }
}
