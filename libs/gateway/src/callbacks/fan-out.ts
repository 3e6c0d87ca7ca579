import { randomUUID } from 'node:crypto';
import {
  afterAttempt,
  newDelivery,
  type Attempt,
  type Callback,
  type CallbackCall,
  type DeliveryOrder,
} from '@portico/config';
import type { Runtime } from '../compile/context.js';
import type { Target } from '../definitions/definitions.js';
import type { Exchange } from '../exchange/exchange.js';
import { failureFrom, type Failure } from '../exchange/failure.js';
import { encodeHeaderText, HeaderList } from '../exchange/header-list.js';
import { createResponse } from '../exchange/response.js';
import { describeError } from '../log.js';
import { callTarget, type WholeResponse } from '../upstreams/own-call.js';
import { joinQueries } from './receivers.js';

/** The agent answers this topic once it has stored the call durably. */
export const CALLBACK_TOPIC = 'callbacks';

export interface Receiver extends Omit<Callback['receivers'][number], 'name'> {
  name: string;
  ownQuery?: string;
  target: Target;
}

type Outcome = { response: WholeResponse; failure?: undefined } | { failure: Failure };

const NOT_STORED: Failure = {
  cause: 'callback-not-stored',
  status: 503,
  message: 'The call could not be stored, so it was not accepted',
  headers: ['Retry-After', '5'],
};

function attemptOf(outcome: Outcome): Attempt {
  if (!outcome.failure) return { status: outcome.response.status };
  // The cause is a fixed word; a message could quote the call.
  return { error: outcome.failure.cause };
}

/** One compiled callback. */
export class FanOut {
  constructor(
    private readonly id: string,
    private readonly settings: Callback,
    private readonly receivers: readonly Receiver[],
    private readonly runtime: Runtime,
    private readonly answerLimit: number,
  ) {}

  async serve(exchange: Exchange): Promise<void> {
    const { mode, maxBody, retry } = this.settings;
    const { method, path, query, clientAddress } = exchange;
    const body = (await exchange.body.buffer(maxBody)).toString('base64');
    const call: CallbackCall = {
      id: randomUUID(),
      callback: this.id,
      mode,
      route: exchange.route?.id,
      app: exchange.appId,
      receivedAt: Date.now(),
      request: { method, path, query, headers: [...exchange.headers.raw], body, clientAddress },
      retry,
      deliveries: this.receivers.map(({ name }) => newDelivery(name)),
    };
    await (mode === 'sync' ? this.passOn(exchange, call) : this.accept(exchange, call));
  }

  async deliver(order: DeliveryOrder): Promise<Attempt> {
    const receiver = this.receivers.find(({ name }) => name === order.receiver);
    if (!receiver) return { error: 'the callback has no such receiver now' };
    return attemptOf(await this.send(receiver, order));
  }

  private async accept(exchange: Exchange, call: CallbackCall): Promise<void> {
    try {
      await this.runtime.coordinator.ask(CALLBACK_TOPIC, call);
    } catch (error) {
      return exchange.fail({ ...NOT_STORED, error });
    }
    const { status, headers, body } = this.settings.reply;
    const response = createResponse(status, {}, body);
    for (const [name, values] of Object.entries(headers)) {
      for (const value of values) response.headers.append(name, encodeHeaderText(value));
    }
    response.headers.set('Portico-Callback-Id', call.id);
    exchange.respond(response);
  }

  /** A caller who leaves cancels nothing: half a fan-out would be worse than a whole one. */
  private async passOn(exchange: Exchange, call: CallbackCall): Promise<void> {
    const outcomes = await Promise.all(this.receivers.map((each) => this.send(each, call)));
    const once = { ...call.retry, attempts: 1 };
    const deliveries = call.deliveries.map((delivery, index) =>
      afterAttempt(delivery, attemptOf(outcomes[index]!), once),
    );
    void this.record({ ...call, deliveries });
    const first = outcomes[0]!;
    if (exchange.interruption) exchange.fail(exchange.interruption);
    else if (first.failure) exchange.fail(first.failure);
    else exchange.respond(first.response);
  }

  private async record(call: CallbackCall): Promise<void> {
    try {
      await this.runtime.coordinator.ask(CALLBACK_TOPIC, call);
    } catch (error) {
      const fields = { callback: this.id, error: describeError(error) };
      this.runtime.log.warn('A synchronous callback could not be recorded', fields);
    }
  }

  private async send(
    receiver: Receiver,
    { id, request }: Pick<CallbackCall, 'id' | 'request'>,
  ): Promise<Outcome> {
    const headers = new HeaderList([...request.headers]);
    headers.set('Portico-Callback-Id', id);
    const query = joinQueries(receiver.ownQuery, receiver.query ? request.query : undefined);
    const description = {
      method: request.method,
      target: (receiver.path ?? request.path) + (query === undefined ? '' : `?${query}`),
      headers,
      body: Buffer.from(request.body, 'base64'),
      peerAddress: request.clientAddress,
    };
    try {
      const options = { limit: this.answerLimit, timeoutMs: this.settings.timeout };
      return { response: await callTarget(receiver.target, description, options) };
    } catch (error) {
      return { failure: failureFrom(error) };
    }
  }
}
