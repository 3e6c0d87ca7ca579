import { Worker } from 'node:worker_threads';
import { Deadline } from './deadline.js';
import {
  overLimit,
  SandboxError,
  type SandboxLimits,
  type ScriptJob,
  type ThreadMessage,
} from './job.js';

// The built file, also when this one runs from its source: a thread cannot load TypeScript.
const WORKER_FILE = new URL('../dist/worker.js', import.meta.url);
/** The interpreter sees its deadline only between instructions, so not within a slow built-in. */
const WATCHDOG_GRACE_MS = 100;
const RECHECK_MS = 20;

type Settle = (outcome: string | SandboxError) => void;

/** One thread, which runs one job at a time. */
export class Thread {
  state: 'starting' | 'idle' | 'busy' | 'ended' = 'starting';
  /** When it took its job, or became idle. */
  since = performance.now();
  /** The source of its job. */
  source: string | undefined;
  /** Why it could not start. */
  startError: Error | undefined;
  private readonly worker: Worker;
  private clock: string | undefined;
  private settle: Settle | undefined;
  private watchdog: NodeJS.Timeout | undefined;

  /** @param onChange called whenever it becomes idle or ends */
  constructor(
    private readonly limits: SandboxLimits,
    private readonly onChange: (thread: Thread) => void,
  ) {
    this.worker = new Worker(WORKER_FILE, {
      workerData: limits,
      env: {},
      execArgv: [],
      stderr: true,
    });
    this.worker.on('message', (message: ThreadMessage) => this.receive(message));
    this.worker.on('error', (error: Error) => {
      if (this.state === 'starting') this.startError = error;
      this.end(
        new SandboxError(
          'threw',
          `the script broke the interpreter: ${error.message.slice(0, 200)}`,
        ),
      );
    });
    this.worker.on('exit', () => this.end());
  }

  run(job: ScriptJob, settle: Settle): void {
    this.change('busy');
    this.source = job.source;
    this.settle = settle;
    this.worker.postMessage(job);
    const allowance = this.limits.timeout + WATCHDOG_GRACE_MS;
    const deadline = new Deadline(allowance, this.clock);
    const check = () => {
      if (this.settle !== settle) return;
      if (deadline.passed) this.end(overLimit('timeout', this.limits));
      else watch(RECHECK_MS);
    };
    // If the serving thread was held up, an answer may be waiting, which is read before immediates.
    const watch = (ms: number) => (this.watchdog = setTimeout(() => setImmediate(check), ms));
    watch(allowance);
  }

  end(reason = new SandboxError('unavailable', 'the sandbox has stopped')): void {
    if (this.state === 'ended') return;
    void this.worker.terminate();
    this.finish('ended', reason);
  }

  private receive(message: ThreadMessage): void {
    if (this.state === 'ended') return;
    if (message.type === 'ready') {
      this.clock = message.clock;
      this.worker.unref();
      this.finish('idle', '');
    } else if (message.type === 'done') this.finish('idle', message.output);
    else if (message.type === 'threw')
      this.finish(
        'idle',
        new SandboxError('threw', message.message, message.frames, message.printed),
      );
    else if (message.type === 'timeout') this.finish('idle', overLimit('timeout', this.limits));
    else this.end(overLimit('memory', this.limits));
  }

  private finish(state: 'idle' | 'ended', outcome: string | SandboxError): void {
    const { settle } = this;
    clearTimeout(this.watchdog);
    this.settle = this.source = undefined;
    this.change(state);
    settle?.(outcome);
    this.onChange(this);
  }

  private change(state: Thread['state']): void {
    this.state = state;
    this.since = performance.now();
  }
}
