import { copySettings, type Application } from '../application.js';
import type { Setting } from '../properties/setting.js';
import { encodeLoginPart } from './login.js';
import { importClientTls } from './tls.js';

const UPSTREAM = ['policies', 'upstream'];
/** Reactor Netty's size for a fixed pool on a machine of up to eight cores. */
const FIXED_POOL_SIZE = 16;

function importPool(pool: Setting, { draft }: Application): void {
  copySettings(draft, pool, UPSTREAM, {
    'max-idle-time': 'idleTimeout',
    'max-life-time': 'maxLifetime',
  });
  const type = pool.get('type').choice(['elastic', 'fixed', 'disabled']);
  const [size, wait] = [pool.get('max-connections'), pool.get('acquire-timeout')];
  if (type === 'disabled') draft.put([...UPSTREAM, 'idleTimeout'], 0, pool);
  if (type !== 'fixed') return;
  draft.put([...UPSTREAM, 'maxConnections'], size.scalar() ?? FIXED_POOL_SIZE, size);
  draft.put([...UPSTREAM, 'acquireTimeout'], wait.scalar(), wait);
}

function importProxy(proxy: Setting, { draft }: Application): void {
  const [host, port, username, password, bypass] = [
    'host',
    'port',
    'username',
    'password',
    'non-proxy-hosts-pattern',
  ].map((key) => proxy.get(key).text());
  const type = proxy.get('type').choice(['http', 'socks4', 'socks5']) ?? 'http';
  if (!host) return;
  if (type !== 'http') return draft.error(proxy.get('type'), 'only an HTTP proxy is supported');
  const login = username && `${[username, password ?? ''].map(encodeLoginPart).join(':')}@`;
  const url = `http://${login ?? ''}${host}${port ? `:${port}` : ''}`;
  draft.put([...UPSTREAM, 'proxy', 'url'], url, proxy);
  draft.put([...UPSTREAM, 'proxy', 'bypass'], bypass, proxy.get('non-proxy-hosts-pattern'));
}

/** `httpclient.*`, over Spring's defaults. */
export function importClient(application: Application): void {
  const { draft, gateway } = application;
  const client = gateway.get('httpclient');
  draft.put(UPSTREAM, { connectTimeout: '30s', responseTimeout: 0 }, client);
  copySettings(draft, client, UPSTREAM, {
    'connect-timeout': 'connectTimeout',
    'response-timeout': 'responseTimeout',
    'max-header-size': 'maxHeaderSize',
  });
  if (client.get('response-timeout').text()?.startsWith('-')) {
    draft.put([...UPSTREAM, 'responseTimeout'], 0);
  }
  importPool(client.get('pool'), application);
  importProxy(client.get('proxy'), application);
  importClientTls(client.get('ssl'), [...UPSTREAM, 'tls'], application);
}
