import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { overLimit, SandboxError, type SandboxLimits } from '../job.js';
import type { Installation } from './installation.js';

export type GroovyLimits = Omit<SandboxLimits, 'threads'>;

interface Job {
  /** Only the first outcome counts. */
  settle(outcome: string | Error): void;
  timer: NodeJS.Timeout;
  begun?: boolean;
  cancelled?: boolean;
}

type Thrown = { message: string; frames: string[]; logs: string[] };

/** For the JVM's start, a free thread and the script's compilation together. */
const BEGIN_WITHIN_MS = 60_000;
/** For a script to notice that it has been told to stop. */
const STOP_WITHIN_MS = 2000;
const MOST_JOBS = 1000;
const MESSAGE = /^(ready|begun|done|failed|exhausted) (\d+) /;

/** One JVM, which speaks as Helper.java describes. It ends when its input does. */
export class Jvm {
  /** It takes no more jobs. */
  retired = false;
  /** It got as far as taking jobs. */
  cameUp = false;
  /** Resolves to the reason, unless the JVM had been retired. */
  readonly ended: Promise<string | undefined>;
  private readonly child;
  private readonly jobs = new Map<string, Job>();
  private lastId = 0;
  private complaints = '';

  constructor(
    { java, classPath }: Installation,
    private readonly limits: GroovyLimits,
  ) {
    const flags = [
      `-Xmx${Math.ceil(limits.memory / 1024)}k`,
      '-XX:+UseSerialGC',
      // Short scripts gain little from the optimising compiler, and the start loses much.
      '-XX:TieredStopAtLevel=1',
      '-Dfile.encoding=UTF-8',
    ];
    // In a process group of its own, it goes on serving while an agent drains after Ctrl-C.
    this.child = spawn(java, [...flags, '-cp', classPath, 'portico.groovy.Helper'], {
      detached: true,
      windowsHide: true,
    });
    const { stdin, stdout, stderr } = this.child;
    stdin.on('error', () => {});
    stderr.on('data', (text) => (this.complaints = `${this.complaints}${text}`.slice(-500)));
    createInterface({ input: stdout }).on('line', (line) => this.receive(line));
    this.ended = new Promise<string>((resolve) => {
      this.child.on('error', (error) => resolve(error.message));
      this.child.on('exit', (status, signal) => resolve(signal ?? `exit status ${status}`));
    }).then((how) => this.failAll(how));
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Resolves to the JSON of the outcome. */
  ask(word: 'compile' | 'run', json: string, signal?: AbortSignal): Promise<string> {
    signal?.throwIfAborted();
    if (this.jobs.size >= MOST_JOBS) {
      throw new SandboxError('busy', `${MOST_JOBS} Groovy scripts are under way already`);
    }
    const id = String(++this.lastId);
    return new Promise((resolve, reject) => {
      const leave = () => this.cancel(id, signal?.reason);
      const giveUp = () => {
        this.retired = true;
        this.cancel(id, new SandboxError('unavailable', 'the Groovy helper did not begin in time'));
      };
      this.jobs.set(id, {
        timer: setTimeout(giveUp, BEGIN_WITHIN_MS),
        settle(outcome) {
          signal?.removeEventListener('abort', leave);
          if (typeof outcome === 'string') resolve(outcome);
          else reject(outcome);
        },
      });
      signal?.addEventListener('abort', leave);
      this.child.stdin.write(`${word} ${id} ${json}\n`);
    });
  }

  /** Ends the JVM once the jobs under way have. */
  retire(): void {
    this.retired = true;
    if (this.jobs.size === 0) this.child.kill('SIGKILL');
  }

  private receive(line: string): void {
    const [start = '', word, id = ''] = MESSAGE.exec(line) ?? [];
    if (word === 'ready') this.cameUp = true;
    const job = this.jobs.get(id);
    if (!job) return;
    if (word === 'begun') return this.begin(id, job);
    const json = line.slice(start.length);
    if (word === 'done') job.settle(json);
    else if (word === 'failed') {
      const { message, frames, logs } = JSON.parse(json) as Thrown;
      job.settle(new SandboxError('threw', message, frames, logs));
    } else {
      job.settle(overLimit('memory', this.limits));
      // What filled the heap may still be held.
      this.retired = true;
    }
    this.forget(id, job);
  }

  private begin(id: string, job: Job): void {
    const timeOut = () => this.cancel(id, overLimit('timeout', this.limits));
    if (job.cancelled) return this.awaitStop(id, job);
    job.begun = true;
    this.setTimer(job, this.limits.timeout, timeOut);
  }

  private cancel(id: string, reason: Error): void {
    const job = this.jobs.get(id);
    if (!job || job.cancelled) return;
    job.cancelled = true;
    job.settle(reason);
    this.child.stdin.write(`cancel ${id}\n`);
    // A job that is only waiting its turn says nothing against this JVM.
    this.awaitStop(id, job, job.begun ? STOP_WITHIN_MS : BEGIN_WITHIN_MS);
  }

  /** A thread that will not stop can be ended only with its JVM. */
  private awaitStop(id: string, job: Job, ms = STOP_WITHIN_MS): void {
    this.setTimer(job, ms, () => {
      this.retired = true;
      this.forget(id, job);
    });
  }

  private setTimer(job: Job, ms: number, then: () => void): void {
    clearTimeout(job.timer);
    job.timer = setTimeout(then, ms);
  }

  private forget(id: string, job: Job): void {
    clearTimeout(job.timer);
    this.jobs.delete(id);
    if (this.retired) this.retire();
  }

  private failAll(how: string): string | undefined {
    const said = this.cameUp ? '' : this.complaints.trim();
    const reason = this.retired ? undefined : `${how} ${said}`.trim();
    this.retired = true;
    for (const [id, job] of this.jobs) {
      job.settle(new SandboxError('unavailable', `the Groovy helper has ended: ${how}`));
      this.forget(id, job);
    }
    return reason;
  }
}
