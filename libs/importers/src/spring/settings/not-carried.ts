// Settings that have no counterpart. Each is either harmless to leave out, or warned about by name.
import type { Application } from '../application.js';

/** Below the gateway's root: read only if some route has the predicate or filter that they are for. */
const STEP_SETTINGS = [
  'predicate.host.include-port',
  'version',
  'filter.secure-headers',
  'filter.request-rate-limiter',
  'filter.remove-non-proxy-headers',
  'redis-rate-limiter',
  'set-status.original-status-header-name',
];

/** Below the gateway's root: tuning of Java internals, which no caller can see. */
const INVISIBLE = [
  'httpclient.pool.name',
  'httpclient.pool.metrics',
  'httpclient.pool.eviction-interval',
  'httpclient.pool.leasing-strategy',
  'httpclient.ssl.close-notify-flush-timeout',
  'httpclient.ssl.close-notify-read-timeout',
  'httpclient.ssl.default-configuration-type',
  'httpclient.ssl.key-store-provider',
  'filter.remove-hop-by-hop.order',
  'x-forwarded.order',
  'handler-mapping.order',
  'metrics.enabled',
  'observability.enabled',
  'restrictive-property-accessor.enabled',
  'route-filter-cache-enabled',
  'route-refresh-listener.enabled',
];

const WEBSOCKET_RELAY = 'WebSocket frames are relayed as they come';
const NO_WIRETAP = 'use server.accessLog in a Portico file';
const NO_PATH_TAG = 'metrics are labelled by route, never by path';

/** Below the gateway's root, with what happens instead. */
const GATEWAY_KEYS: Record<string, string> = {
  'streaming-media-types': 'every body is passed on as it arrives',
  'httpclient.compression': 'bodies pass through compressed or not, as the upstream sent them',
  'httpclient.max-initial-line-length': 'httpclient.max-header-size covers the status line too',
  'httpclient.ssl.handshake-timeout': 'httpclient.connect-timeout covers the handshake too',
  'httpclient.websocket.max-frame-payload-length': WEBSOCKET_RELAY,
  'httpclient.websocket.proxy-ping': WEBSOCKET_RELAY,
  'httpclient.wiretap': NO_WIRETAP,
  'httpserver.wiretap': NO_WIRETAP,
  websocket: 'the Origin of a WebSocket is checked by the CORS settings only',
  'metrics.path-tags.enabled': NO_PATH_TAG,
  'metrics.tags.path.enabled': NO_PATH_TAG,
  'redis-route-definition-repository.enabled': 'routes posted to the actuator are kept in memory',
};

const COPY_IT = 'copy the routes and settings that it holds into this file';

/** Elsewhere in the file. */
const APPLICATION_KEYS: Record<string, string> = {
  'spring.security':
    'Spring Security does not run here, so protect the routes with JwtAuth, BasicAuth or AppAuth',
  'spring.session': 'there are no server-side sessions',
  'spring.cloud.config': `no config server is asked, so ${COPY_IT}`,
  'spring.cloud.nacos.config': `Nacos is not asked for config, so ${COPY_IT}`,
  'spring.cloud.consul.config': `Consul is not asked for config, so ${COPY_IT}`,
  'spring.cloud.kubernetes.config': `no ConfigMap is read, so ${COPY_IT}`,
  'eureka.client.tls':
    'Eureka gets no client certificate; give the registry a "ca" in a Portico file',
  'eureka.client.use-dns-for-fetching-service-urls': 'list the servers in service-url',
  'eureka.client.fetch-remote-regions-registry': 'only the local region is looked up',
  'spring.cloud.zookeeper': 'only Dubbo services are looked up in ZooKeeper',
  'spring.cloud.loadbalancer.configurations': 'instances take turns',
  'spring.cloud.loadbalancer.health-check': 'give the service a health check in a Portico file',
  'spring.cloud.loadbalancer.sticky-session': 'balance the service by hash in a Portico file',
  'server.compression': 'the gateway does not compress responses',
  'server.netty.max-initial-line-length':
    'server.max-http-request-header-size covers the request line too',
  'server.ssl.enabled-protocols': "Node's defaults apply: TLS 1.2 and 1.3",
  'server.ssl.ciphers': "Node's default ciphers apply",
  'resilience4j.bulkhead': 'limit concurrent calls with ConcurrencyLimit',
  'management.tracing': 'set policies.tracing in a Portico file',
  'management.server.ssl': 'the management port speaks plain HTTP',
  zuul: 'Zuul routes are not read',
};

export function reportNotCarried({ all, gateway, draft }: Application): void {
  for (const key of [...STEP_SETTINGS, ...INVISIBLE]) gateway.get(key).dismiss();
  for (const [section, keys] of [
    [gateway, GATEWAY_KEYS],
    [all, APPLICATION_KEYS],
  ] as const) {
    for (const [key, instead] of Object.entries(keys)) {
      const setting = section.get(key).dismiss();
      const switchedOff = [setting, setting.get('enabled')].some((each) => each.text() === 'false');
      if (setting.exists && !switchedOff)
        draft.warn(setting, `${key} is not carried over: ${instead}`);
    }
  }

  for (const kind of ['filter', 'predicate']) {
    for (const step of gateway.get(kind).entries()) step.get('enabled');
  }
  for (const filter of gateway.get('global-filter').entries()) {
    const enabled = filter.get('enabled');
    if (enabled.flag() !== false || /^local.?response.?cache$/i.test(filter.name)) continue;
    draft.warn(
      enabled,
      `global-filter.${filter.name} cannot be switched off: it is part of the proxy`,
    );
  }
}
