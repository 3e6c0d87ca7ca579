import type { Attempt, Callback, DeliveryOrder } from '@portico/config';
import { ConfigError } from '../compile/config-error.js';
import type { CompileContext } from '../compile/context.js';
import { definePart, defineScheme } from '../definitions/definitions.js';
import { definePlugin } from '../definitions/plugin.js';
import type { Gateway } from '../gateway.js';
import { asyncTarget } from '../pipeline/chain.js';
import { FanOut, type Receiver } from './fan-out.js';
import { addressOfReceiver, nameOfReceiver } from './receivers.js';

const MAX_NAME_LENGTH = 500;

/** How a stored call finds its callback in whichever config is live by then. */
class LiveCallback {
  fanOut: FanOut | undefined;

  constructor(readonly id: string) {}
}

async function compileReceivers(callback: Callback, context: CompileContext): Promise<Receiver[]> {
  const receivers: Receiver[] = [];
  for (const [index, receiver] of callback.receivers.entries()) {
    const name = nameOfReceiver(receiver);
    const { uri, path, ownQuery, unusedPath } = addressOfReceiver(receiver);
    const refuse = (message: string, suggestion?: string) =>
      new ConfigError(`receiver ${index + 1}: ${message}`, {
        path: ['receivers', index],
        suggestion,
      });
    if (/^(callback|forward|wss?):/i.test(uri)) throw refuse(`"${uri}" cannot receive a callback`);
    if (receivers.some((other) => other.name === name)) {
      throw refuse(`another is also known as "${name}"`, 'Give it a "name"');
    }
    if (name.length > MAX_NAME_LENGTH) throw refuse('its name is too long', 'Give it a "name"');
    if (unusedPath) {
      context.warn(`receiver ${index + 1}: "path" takes the place of the path in its "uri"`, {
        path: ['receivers', index],
      });
    }
    receivers.push({ ...receiver, name, path, ownQuery, target: await context.target(uri) });
  }
  return receivers;
}

const callbackPart = definePart({
  section: 'callbacks',
  noun: 'callback',
  async compile(callback, id, context) {
    const receivers = await compileReceivers(callback, context);
    const { bufferLimit } = context.policies.requests;
    const fanOut = new FanOut(id, callback, receivers, context.runtime, bufferLimit);
    const live = context.shared(`callback:${id}`, () => new LiveCallback(id));
    context.onActivate(() => (live.fanOut = fanOut));
    return asyncTarget((exchange) => fanOut.serve(exchange));
  },
});

const callbackScheme = defineScheme({
  schemes: ['callback'],
  compile(uri, context) {
    const name = /^callback:\/\/(.+)$/i.exec(uri)?.[1];
    if (!name) throw new ConfigError(`"${uri}" needs a callback, as in callback://payments`);
    return context.part(callbackPart, name);
  },
});

export const callbacksPlugin = definePlugin({
  name: 'callbacks',
  parts: [callbackPart],
  schemes: [callbackScheme],
});

/** Makes one attempt at one receiver of a stored call. */
export async function deliverCallback(gateway: Gateway, order: DeliveryOrder): Promise<Attempt> {
  for (const thing of gateway.sharedThings) {
    if (thing instanceof LiveCallback && thing.id === order.callback && thing.fanOut) {
      return thing.fanOut.deliver(order);
    }
  }
  return { error: 'there is no such callback now' };
}
