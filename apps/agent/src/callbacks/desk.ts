import { setTimeout as delay } from 'node:timers/promises';
import type { Attempt, CallbackCall, DeliveryOrder } from '@portico/config';
import { messageOf } from '../errors.js';
import type { Logger } from '../log.js';
import type { Extension, Serving } from '../serving.js';
import { SpoolNeighbours } from './spool-neighbours.js';
import { SpoolRunner } from './spool-runner.js';
import { Spool } from './spool.js';
import { SpooledCalls } from './spooled-calls.js';
import type { CallbackHandlers } from './worker-side.js';

const TICK_MS = 250;
const LOOK_MS = 1000;
const TICKS_PER_EXPIRY = 240;
const AFTER_FAILED_HANDOVER_MS = 10_000;
const LAST_ATTEMPTS_WAIT_MS = 5000;

/** Resolves once the control plane has stored the call. Storing one twice is harmless. */
export type Courier = (call: CallbackCall) => Promise<unknown>;

/** Takes the workers' callback calls: to the control plane if it is there, else to the spool. */
export class CallbackDesk {
  private readonly local: { calls: SpooledCalls; runner: SpoolRunner } | undefined;
  private readonly accepting = new Set<Promise<void>>();
  private readonly stopping = new AbortController();
  private workers: Promise<Extension<CallbackHandlers>> | undefined;
  private loading: Promise<void> | undefined;
  private ticking: Promise<void> | undefined;
  private handingOver: Promise<void> | undefined;
  private watching: Promise<void> | undefined;
  private neighbours: SpoolNeighbours | undefined;
  private nextHandoverAt = 0;
  private courier: Courier | undefined;

  constructor(
    private readonly serving: Pick<Serving, 'extend'>,
    folder: string | undefined,
    private readonly log: Logger,
  ) {
    if (!folder) return;
    const calls = new SpooledCalls(new Spool(folder), log);
    this.local = { calls, runner: new SpoolRunner(calls, (order) => this.deliver(order), log) };
  }

  accept(call: CallbackCall): Promise<void> {
    const accepted = this.store(call).finally(() => this.accepting.delete(accepted));
    this.accepting.add(accepted);
    return accepted;
  }

  async deliver(order: DeliveryOrder): Promise<Attempt> {
    this.workers ??= this.serving.extend(new URL('./worker-side.js', import.meta.url));
    return (await this.workers).askOne('deliver', order);
  }

  /** There is a config now, so what an earlier process left undelivered can go out. */
  resume(): void {
    if (this.local && !this.stopping.signal.aborted) this.local.runner.running = true;
    void this.wake();
  }

  /** For a standalone agent, whose spool is also that of any other on the same file. */
  watchNeighbours(): void {
    if (this.local && !this.stopping.signal.aborted) this.watching ??= this.watch(this.local.calls);
  }

  /** Undefined while the control plane cannot be reached. */
  useCourier(courier: Courier | undefined): void {
    this.courier = courier;
    this.nextHandoverAt = 0;
    void this.wake().then(() => this.handOver());
  }

  async close(): Promise<void> {
    this.stopping.abort();
    if (this.local) this.local.runner.running = false;
    const work = [this.ticking, this.watching, this.handingOver, ...this.accepting];
    await Promise.race([
      Promise.allSettled([...work, ...(this.local?.runner.attempts ?? [])]),
      delay(LAST_ATTEMPTS_WAIT_MS, undefined, { ref: false }),
    ]);
    await this.neighbours?.leave().catch(() => {});
    const calls = this.local?.calls;
    if (calls?.pending.size) {
      this.log.warn(`${calls.pending.size} callback calls wait in ${calls.spool.folder}.`);
    }
  }

  private async store(call: CallbackCall): Promise<void> {
    let reason = 'the control plane cannot be reached';
    try {
      if (this.courier) return void (await this.courier(call));
    } catch (error) {
      reason = `the control plane did not store it (${messageOf(error)})`;
    }
    if (!this.local) throw new Error(`${reason}, and this agent has no spool`);
    await this.wake();
    await this.local.calls.add(call);
    await this.wake();
  }

  /** An agent that never sees a callback reads one folder, once, and runs no timer. */
  private async wake(): Promise<void> {
    if (!this.local) return;
    const { calls, runner } = this.local;
    await (this.loading ??= calls.load().catch((error) => this.report(error)));
    if (calls.all.size === 0) return;
    this.ticking ??= this.tick(calls, runner);
    runner.startDue();
  }

  private async tick(calls: SpooledCalls, runner: SpoolRunner): Promise<void> {
    const { signal } = this.stopping;
    for (let tick = 0; !signal.aborted; tick++) {
      await runner.takeReplays().catch((error) => this.report(error));
      runner.startDue();
      this.handOver();
      if (tick % TICKS_PER_EXPIRY === 0) await calls.expire().catch((error) => this.report(error));
      await delay(TICK_MS, undefined, { signal }).catch(() => {});
    }
  }

  private async watch(calls: SpooledCalls): Promise<void> {
    const { signal } = this.stopping;
    const { folder } = calls.spool;
    this.neighbours = new SpoolNeighbours(folder);
    let warned = false;
    while (!signal.aborted) {
      // A spool that cannot be written to is reported when it refuses a call.
      const found = await this.neighbours.look().catch(() => undefined);
      if (found?.alive && !warned) {
        warned = true;
        this.log.warn(
          `Another agent uses the callback spool ${folder}, so a call may be delivered twice. Give each its own --spool-dir.`,
        );
      }
      if (found?.ended) {
        await this.loading;
        await calls.load().catch((error) => this.report(error));
        await this.wake();
      }
      await delay(LOOK_MS, undefined, { signal }).catch(() => {});
    }
  }

  private handOver(): void {
    if (!this.local || !this.courier || performance.now() < this.nextHandoverAt) return;
    this.handingOver ??= this.emptySpool(this.local.calls)
      .catch((error) => {
        this.nextHandoverAt = performance.now() + AFTER_FAILED_HANDOVER_MS;
        this.log.warn(`Spooled callbacks stay here for now: ${messageOf(error)}`);
      })
      .finally(() => (this.handingOver = undefined));
  }

  private async emptySpool(calls: SpooledCalls): Promise<void> {
    for (const call of calls.all.values()) {
      const { courier } = this;
      if (!courier || this.stopping.signal.aborted) return;
      if (call.underWay.size > 0) continue;
      call.leaving = true;
      try {
        const stored = await call.inTurn(() => calls.spool.read(call.id));
        await courier({ ...stored, deliveries: call.deliveries });
        await calls.remove(call);
      } finally {
        call.leaving = false;
      }
    }
  }

  private report(error: unknown): void {
    this.log.error(`The callback spool is in trouble: ${messageOf(error)}`);
  }
}
