import { stateOfCall, type CallbackCall } from '@portico/config';
import { messageOf } from '../errors.js';
import type { Logger } from '../log.js';
import { oneAtATime } from '../one-at-a-time.js';
import type { Spool } from './spool.js';

const KEEP_MS = { DELIVERED: 86_400_000, FAILED: 30 * 86_400_000, PENDING: Infinity };

export interface SpoolLimits {
  calls: number;
  bytes: number;
}

/** What stays in memory of a call on disk. */
export interface SpooledCall extends Omit<CallbackCall, 'request'> {
  bytes: number;
  /** The receivers that are being called. */
  underWay: Set<string>;
  /** It is on its way to the control plane, so nothing may change it. */
  leaving: boolean;
  inTurn: ReturnType<typeof oneAtATime>;
}

function summaryOf({ request, ...call }: CallbackCall): SpooledCall {
  const bytes = request.body.length + request.headers.join().length;
  return { ...call, bytes, underWay: new Set(), leaving: false, inTurn: oneAtATime() };
}

/** The spool's content, oldest first, and its bounds. */
export class SpooledCalls {
  readonly all = new Map<string, SpooledCall>();
  readonly pending = new Set<SpooledCall>();
  private readonly unreadable = new Set<string>();
  private bytes = 0;

  constructor(
    readonly spool: Spool,
    private readonly log: Logger,
    private readonly limits: SpoolLimits = { calls: 10_000, bytes: 1024 ** 3 },
  ) {}

  /** Takes up the calls on disk that are not held yet, or only that one. */
  async load(only?: string): Promise<void> {
    const found: SpooledCall[] = [];
    for (const id of await this.spool.ids()) {
      if (id !== (only ?? id) || this.all.has(id) || this.unreadable.has(id)) continue;
      try {
        found.push(summaryOf(await this.spool.read(id)));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'ENOENT') continue;
        this.unreadable.add(id);
        this.log.error(`A spooled callback is passed over: ${messageOf(error)}`);
      }
    }
    for (const call of found.sort((left, right) => left.receivedAt - right.receivedAt)) {
      if (this.all.has(call.id)) continue;
      this.hold(call);
      this.noteState(call);
    }
  }

  async add(call: CallbackCall): Promise<void> {
    const summary = summaryOf(call);
    const evicted = this.makeRoom(summary.bytes);
    this.hold(summary);
    try {
      await Promise.all(evicted.map(({ id }) => this.spool.remove(id)));
      await summary.inTurn(() => this.spool.add(call));
    } catch (error) {
      this.forget(summary);
      throw error;
    }
    this.noteState(summary);
  }

  /** Writes the deliveries as they now stand. */
  async save(call: SpooledCall): Promise<void> {
    await call
      .inTurn(() => this.spool.saveDeliveries(call.id, call.deliveries))
      .catch((error) => this.log.warn(`A callback's state cannot be saved: ${messageOf(error)}`));
    this.noteState(call);
  }

  async remove(call: SpooledCall): Promise<void> {
    this.forget(call);
    await call.inTurn(() => this.spool.remove(call.id));
  }

  async expire(): Promise<void> {
    for (const call of this.all.values()) {
      const age = Date.now() - call.receivedAt;
      if (age > KEEP_MS[stateOfCall(call.deliveries)]) await this.remove(call);
    }
  }

  /** Only calls that nobody is waiting for give way: an accepted one is never dropped for room. */
  private makeRoom(bytes: number): SpooledCall[] {
    const fits = () => this.all.size < this.limits.calls && this.bytes + bytes <= this.limits.bytes;
    const evicted: SpooledCall[] = [];
    for (const call of this.all.values()) {
      if (fits()) break;
      const state = stateOfCall(call.deliveries);
      const busy = call.underWay.size > 0 || state === 'PENDING';
      if (busy || (state === 'FAILED' && call.mode === 'async')) continue;
      this.forget(call);
      evicted.push(call);
    }
    if (fits()) return evicted;
    for (const call of evicted) this.hold(call);
    throw new Error(`the spool ${this.spool.folder} is full of undelivered calls`);
  }

  private noteState(call: SpooledCall): void {
    const waiting = this.all.has(call.id) && stateOfCall(call.deliveries) === 'PENDING';
    this.pending[waiting ? 'add' : 'delete'](call);
  }

  private hold(call: SpooledCall): void {
    this.all.set(call.id, call);
    this.bytes += call.bytes;
  }

  private forget(call: SpooledCall): void {
    if (this.all.delete(call.id)) this.bytes -= call.bytes;
    this.pending.delete(call);
  }
}
