import { discoverySchema, ownValue, suggestName, type RegistrySettings } from '@portico/config';
import { ConfigError } from '../../compile/config-error.js';
import type { CompileContext } from '../../compile/context.js';
import { keyOf } from '../poller.js';
import type { RegistryClient } from './client.js';

/** Usable without being declared. */
const { registries: STANDARD } = discoverySchema.parse({
  registries: { dns: { type: 'dns' }, kubernetes: { type: 'kubernetes' } },
});

/** A registry as it outlives releases. Its client is replaced when the connection settings change. */
export interface OpenRegistry {
  readonly name: string;
  readonly key: string;
  readonly settings: RegistrySettings;
  client: RegistryClient;
  /** So that an outage is logged once, not once per service. */
  failing: boolean;
}

export function defaultRegistryName({
  policies: { discovery },
}: CompileContext): string | undefined {
  const names = Object.keys(discovery.registries);
  return discovery.default ?? (names.length === 1 ? names[0] : undefined);
}

async function createClient(settings: RegistrySettings, context: CompileContext) {
  switch (settings.type) {
    case 'consul':
      return (await import('./consul.js')).createClient(settings, context);
    case 'dns':
      return (await import('./dns.js')).createClient(settings);
    case 'eureka':
      return (await import('./eureka.js')).createClient(settings, context);
    case 'kubernetes':
      return (await import('./kubernetes.js')).createClient(settings, context);
    case 'nacos':
      return (await import('./nacos.js')).createClient(settings, context);
    case 'zookeeper':
      return (await import('../../rpc/dubbo/zookeeper.js')).createClient(settings, context);
  }
}

export async function openRegistry(name: string, context: CompileContext): Promise<OpenRegistry> {
  const known = { ...STANDARD, ...context.policies.discovery.registries };
  const settings = ownValue(known, name);
  if (!settings) {
    throw new ConfigError(`there is no registry "${name}"`, {
      suggestion:
        suggestName(name, Object.keys(known)) ?? 'Add it to policies.discovery.registries',
    });
  }
  const client = await createClient(settings, context);
  const key = keyOf('registry', name, settings);
  const registry = context.shared(key, () => ({ name, key, settings, client, failing: false }));
  context.onActivate(() => (registry.client = client));
  return registry;
}
