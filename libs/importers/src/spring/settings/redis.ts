import type { Application } from '../application.js';
import { encodeLoginPart } from './login.js';

/** The Redis in which RequestRateLimiter keeps its buckets. Without one they are kept in memory. */
export function importRedis({ all, draft }: Application, toSave = false): void {
  // Spring Boot 3 moved these settings.
  const redis = all.get('spring.data.redis').or(all.get('spring.redis'));
  if (!redis.exists) return;
  const topology = [redis.get('cluster.nodes'), redis.get('sentinel.master')].find(
    ({ exists }) => exists,
  );
  if (topology) {
    const message = `${topology.key} is not carried over, so each agent counts its limits alone`;
    return draft.warn(topology, message, 'Name a single server with spring.data.redis.url');
  }
  const [host = 'localhost', port = '6379', username = '', password, database] = [
    'host',
    'port',
    'username',
    'password',
    'database',
  ].map((key) => redis.get(key).text());
  const secure = redis.get('ssl.enabled').flag() ?? redis.get('ssl').flag();
  const address = `${host.includes(':') && !host.startsWith('${') ? `[${host}]` : host}:${port}`;
  const urlWith = (login: string) =>
    `${secure ? 'rediss' : 'redis'}://${login}${address}${database ? `/${database}` : ''}`;
  const user = encodeLoginPart(username);
  const written = redis.get('url').text();
  // Apart from the URL a password needs no encoding, so a variable can stay one.
  if (toSave && written === undefined && redis.get('password').exists) {
    const url = urlWith(user && `${user}@`);
    return draft.put(['server', 'redis'], { url, password: password ?? '' }, redis);
  }
  const login = password ? `${user}:${encodeURIComponent(password)}@` : '';
  draft.put(['server', 'redis'], written ?? urlWith(login), redis);
}
