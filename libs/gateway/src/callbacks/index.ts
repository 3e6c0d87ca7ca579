import type { CallbackRequest } from '@portico/config';

export { CALLBACK_TOPIC } from './fan-out.js';
export { deliverCallback } from './plugin.js';
export { nameOfReceiver } from './receivers.js';

/** Masking needs the flow engine, which a gateway without flows does not otherwise load. */
export async function showCallbackRequest(request: CallbackRequest) {
  return (await import('./show-request.js')).describeRequest(request);
}
