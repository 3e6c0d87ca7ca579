import { existsSync } from 'node:fs';
import { Spool, spoolFolderOfConfig } from '@portico/agent';
import {
  MAX_RECEIVERS,
  ownValue,
  receiversToReplay,
  stateOfCall,
  type CallbackCall,
} from '@portico/config';
import { nameOfReceiver, showCallbackRequest } from '@portico/gateway';
import { loadConfigFile } from '@portico/importers';
import { checkFile } from '../cli-support/check-file.js';
import { CommandError, UsageError } from '../cli-support/errors.js';

interface SpoolFlags {
  config?: string;
  spoolDir?: string;
}

function spoolOf({ config, spoolDir }: SpoolFlags): Spool {
  if (spoolDir) return new Spool(spoolDir);
  if (!config)
    throw new UsageError('Give --config FILE or --spool-dir FOLDER, as the agent was given.');
  const folder = spoolFolderOfConfig(config);
  // A mistyped name would look like an agent without any call.
  if (!existsSync(config) && !existsSync(folder))
    throw new CommandError(`There is no file ${config}.`);
  return new Spool(folder);
}

const refuse = ({ message }: Error): never => {
  throw new CommandError(message);
};

async function findCall(spool: Spool, id: string): Promise<CallbackCall> {
  if ((await spool.ids().catch(refuse)).includes(id)) return spool.read(id).catch(refuse);
  throw new CommandError(`There is no call ${id} in ${spool.folder}.`);
}

function summaryOf({ id, callback, mode, route, app, receivedAt, deliveries }: CallbackCall) {
  return {
    id,
    receivedAt: new Date(receivedAt).toISOString(),
    callback,
    mode,
    route,
    app,
    state: stateOfCall(deliveries),
    deliveries: deliveries.map(({ nextAttemptAt: _next, ...delivery }) => delivery),
  };
}

export async function list(flags: SpoolFlags & { state?: string; json?: boolean }): Promise<void> {
  const spool = spoolOf(flags);
  const all: ReturnType<typeof summaryOf>[] = [];
  for (const id of await spool.ids().catch(refuse)) {
    await spool.read(id).then(
      (call) => all.push(summaryOf(call)),
      ({ message }: Error) => console.error(message),
    );
  }
  const calls = all
    .filter(({ state }) => !flags.state || state === flags.state.toUpperCase())
    .sort((left, right) => right.receivedAt.localeCompare(left.receivedAt));
  if (flags.json) return console.log(JSON.stringify(calls));
  if (calls.length === 0) console.error(`No such calls in ${spool.folder}.`);
  for (const { id, receivedAt, state, callback } of calls) {
    console.log([id, receivedAt, state.toLowerCase().padEnd(9), callback].join('  '));
  }
}

export async function show(id: string, flags: SpoolFlags): Promise<void> {
  const call = await findCall(spoolOf(flags), id);
  const request = await showCallbackRequest(call.request);
  console.log(JSON.stringify({ ...summaryOf(call), request }, undefined, 2));
}

/** A delivery to a mistyped name would be retried for hours, and then leave the call failed. */
async function checkReceivers(named: readonly string[], call: CallbackCall, file?: string) {
  const had = call.deliveries.map(({ receiver }) => receiver);
  const added = named.filter((name) => !had.includes(name));
  if (added.length === 0) return;
  const { config } = file ? await checkFile(file, {}, loadConfigFile) : {};
  if (!config) return console.error(`New to this call, and not checked: ${added.join(', ')}.`);
  const known = ownValue(config.callbacks, call.callback)?.receivers.map(nameOfReceiver) ?? [];
  const unknown = added.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new CommandError(
    `The callback "${call.callback}" has no receiver "${unknown}". It has: ${known.join(', ') || 'none'}.`,
  );
}

export async function replay(id: string, flags: SpoolFlags & { receiver?: string[] }) {
  const spool = spoolOf(flags);
  const call = await findCall(spool, id);
  const { deliveries } = call;
  const receivers = receiversToReplay(deliveries, flags.receiver ?? []);
  if (new Set([...receivers, ...deliveries.map(({ receiver }) => receiver)]).size > MAX_RECEIVERS) {
    throw new CommandError(`A call may have ${MAX_RECEIVERS} receivers at most.`);
  }
  await checkReceivers(receivers, call, flags.config);
  await spool.requestReplay(id, receivers).catch(refuse);
  console.error(`The agent will deliver it again to ${receivers.join(', ')}.`);
}
