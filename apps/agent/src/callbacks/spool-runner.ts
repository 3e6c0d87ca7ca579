import {
  afterAttempt,
  DeliverySlots,
  newDelivery,
  receiversToReplay,
  type Attempt,
  type Delivery,
  type DeliveryOrder,
} from '@portico/config';
import { messageOf } from '../errors.js';
import type { Logger } from '../log.js';
import type { SpooledCall, SpooledCalls } from './spooled-calls.js';

/** Delivers what is in the spool, and retries it when its time has come. */
export class SpoolRunner {
  readonly attempts = new Set<Promise<void>>();
  /** Nothing is tried before there is a config to try it with, or once the agent stops. */
  running = false;
  private readonly slots = new DeliverySlots();

  constructor(
    private readonly calls: SpooledCalls,
    private readonly deliver: (order: DeliveryOrder) => Promise<Attempt>,
    private readonly log: Logger,
  ) {}

  startDue(): void {
    const now = Date.now();
    for (const call of this.calls.pending) {
      if (!this.running || this.slots.full) return;
      for (const delivery of call.leaving ? [] : call.deliveries) {
        const { state, nextAttemptAt, receiver } = delivery;
        if (state !== 'PENDING' || nextAttemptAt > now || call.underWay.has(receiver)) continue;
        const free = this.slots.take(call.callback, receiver);
        if (!free) continue;
        const attempt = this.attempt(call, delivery).finally(() => {
          free();
          this.attempts.delete(attempt);
          this.startDue();
        });
        this.attempts.add(attempt);
      }
    }
  }

  async takeReplays(): Promise<void> {
    for await (const { id, receivers } of this.calls.spool.takeReplays()) {
      // Another agent on the same spool may have stored it.
      if (!this.calls.all.has(id)) await this.calls.load(id);
      const call = this.calls.all.get(id);
      if (!call) continue;
      for (const receiver of receiversToReplay(call.deliveries, receivers)) {
        put(call, newDelivery(receiver));
      }
      await this.calls.save(call);
    }
  }

  private async attempt(call: SpooledCall, delivery: Delivery): Promise<void> {
    const { id, callback } = call;
    const { receiver } = delivery;
    call.underWay.add(receiver);
    const outcome = await this.calls.spool
      .read(id)
      .then(({ request }) => this.deliver({ id, callback, receiver, request }))
      .catch((error) => ({ error: messageOf(error).slice(0, 500) }));
    const result = afterAttempt(delivery, outcome, call.retry);
    if (result.state === 'FAILED') {
      const { state: _state, nextAttemptAt: _never, ...facts } = result;
      this.log.error('A callback is given up', { id, callback, ...facts });
    }
    // Unless a replay has started this delivery afresh meanwhile.
    if (call.deliveries.includes(delivery)) put(call, result);
    await this.calls.save(call);
    call.underWay.delete(receiver);
  }
}

function put(call: SpooledCall, delivery: Delivery): void {
  const index = call.deliveries.findIndex(({ receiver }) => receiver === delivery.receiver);
  call.deliveries[index < 0 ? call.deliveries.length : index] = delivery;
}
