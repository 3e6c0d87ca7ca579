import { defined } from '../../draft.js';
import type { Application } from '../application.js';
import type { Setting } from '../properties/setting.js';

export type RegistryType = 'eureka' | 'nacos' | 'consul' | 'kubernetes';

interface RegistryReader {
  key: string;
  /** Undefined when these settings do not ask for discovery. */
  read(settings: Setting): Record<string, unknown> | undefined;
}

const isOff = (setting: Setting) => setting.get('enabled').flag() === false;

/** The URLs of each zone of the client's region, in order. A zone without any has the default ones. */
function eurekaServers(client: Setting): string {
  const urls = client.get('service-url');
  const usual = urls.get('defaultZone').text() ?? 'http://localhost:8761/eureka/';
  const region = client.get('region').text() ?? 'us-east-1';
  const zones = client.get('availability-zones').get(region).texts() ?? [];
  return [...new Set(zones.map((zone) => urls.get(zone).text() ?? usual))].join() || usual;
}

const readers: Record<RegistryType, RegistryReader> = {
  eureka: {
    key: 'eureka.client',
    read(client) {
      if (client.get('fetch-registry').flag() === false) return undefined;
      const seconds = client.get('registry-fetch-interval-seconds').text();
      return {
        servers: eurekaServers(client),
        refresh: seconds && `${seconds}s`,
      };
    },
  },
  nacos: {
    key: 'spring.cloud.nacos',
    read(nacos) {
      const discovery = nacos.get('discovery');
      const shared = (key: string) => discovery.get(key).text() ?? nacos.get(key).text();
      if (!discovery.exists && !shared('server-addr')) return undefined;
      return {
        servers: shared('server-addr') ?? '127.0.0.1:8848',
        namespace: discovery.get('namespace').text(),
        group: discovery.get('group').text(),
        username: shared('username'),
        password: shared('password'),
      };
    },
  },
  consul: {
    key: 'spring.cloud.consul',
    read(consul) {
      const part = (key: string, usual: string) => consul.get(key).text() ?? usual;
      const discovery = consul.get('discovery');
      const [host, port] = [part('host', 'localhost'), part('port', '8500')];
      const scheme = host.includes('://') ? '' : `${part('scheme', 'http')}://`;
      return {
        servers: `${scheme}${host}:${port}`,
        token: discovery.get('acl-token').text() ?? consul.get('token').text(),
        tags: discovery.get('default-query-tag').text(),
      };
    },
  },
  kubernetes: {
    key: 'spring.cloud.kubernetes',
    read: (kubernetes) => ({
      namespace:
        kubernetes.get('discovery.namespaces').texts()?.[0] ??
        kubernetes.get('client.namespace').text(),
    }),
  },
};

/** Portico only reads a registry; it never registers itself. Returns the one that `lb://` asks. */
export function importRegistries(application: Application): RegistryType | undefined {
  const { all, draft } = application;
  if (isOff(all.get('spring.cloud.discovery'))) return undefined;
  const found: RegistryType[] = [];
  for (const [type, { key, read }] of Object.entries(readers) as [RegistryType, RegistryReader][]) {
    const settings = all.get(key);
    if (!settings.exists || isOff(settings) || isOff(settings.get('discovery'))) continue;
    const registry = read(settings);
    if (!registry) continue;
    draft.put(
      ['policies', 'discovery', 'registries', type],
      defined({ type, ...registry }),
      settings,
    );
    if (found.push(type) === 1) continue;
    draft.put(['policies', 'discovery', 'default'], found[0]);
    draft.warn(settings, `services are looked up in ${found[0]} only, not also in ${type}`);
  }
  return found[0];
}
