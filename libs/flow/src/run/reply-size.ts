import { FlowError } from '../errors.js';
import type { Run } from './run.js';

/** Counts one reply towards the limit for all replies of a run, and stops the run beyond it. */
export class ReplySize {
  bytes = 0;

  constructor(
    private readonly run: Run,
    private readonly maxBytes: number,
  ) {}

  readonly add = (bytes: number): void => {
    const { run, maxBytes } = this;
    this.bytes += bytes;
    if ((run.bytesReceived += bytes) <= maxBytes) return;
    run.stop(new FlowError(`the replies of the flow are over the limit of ${maxBytes} bytes`));
  };

  /** The call has ended, and only what is kept of it counts from here on. */
  keep(bytes: number): void {
    this.add(bytes - this.bytes);
  }
}
