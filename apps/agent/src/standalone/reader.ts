import { stat } from 'node:fs/promises';
import { Worker } from 'node:worker_threads';
import type { Problem } from '@portico/config';
import type { LoadOptions } from '@portico/importers';
import { callerOf, Channel, type Batch, type Caller } from '../workers/channel.js';
import { FileLoader } from './file-loader.js';

/** From this size on, parsing would hold up calls for long enough to be noticed. */
const LARGE_BYTES = 64 * 1024;
const THREAD_IDLE_MS = 10_000;

async function totalSize(files: readonly string[]): Promise<number> {
  const sizes = files.map((file) =>
    stat(file).then(
      ({ size }) => size,
      () => 0,
    ),
  );
  return (await Promise.all(sizes)).reduce((sum, size) => sum + size, 0);
}

/** Reads small files here and large ones in a thread, which ends when it has been idle. */
export class SourceReader {
  private readonly here = callerOf(new FileLoader());
  private thread: { worker: Worker; call: Caller<FileLoader> } | undefined;
  private idle: NodeJS.Timeout | undefined;

  /** `known` are the files that the last read took. `release` ends the use of the result. */
  async read(file: string, options: LoadOptions, known: readonly string[]) {
    clearTimeout(this.idle);
    const call = (await totalSize(known)) < LARGE_BYTES ? this.here : this.inThread();
    this.thread?.worker.ref();
    const loaded = await call('load', file, { ...options, env: { ...options.env } });
    const locate = (problems: readonly Problem[]) => call('locate', problems);
    const release = () => call('forget').finally(() => this.rest());
    return { ...loaded, locate, release };
  }

  private rest(): void {
    const { thread } = this;
    thread?.worker.unref();
    this.idle = setTimeout(() => {
      this.thread = undefined;
      void thread?.worker.terminate();
    }, THREAD_IDLE_MS).unref();
  }

  private inThread(): Caller<FileLoader> {
    if (this.thread) return this.thread.call;
    const worker = new Worker(new URL('./loader-thread.js', import.meta.url));
    const channel = new Channel<FileLoader>((batch) => worker.postMessage(batch), {});
    worker.on('message', (batch: Batch) => channel.receive(batch));
    // Running out of memory on a file refuses that file, and the next one gets a new thread.
    worker.on('error', (error) => {
      if (this.thread?.worker === worker) this.thread = undefined;
      channel.close(error);
    });
    this.thread = { worker, call: channel.call };
    return channel.call;
  }
}
