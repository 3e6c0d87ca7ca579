import { Agent, EnvHttpProxyAgent, type Dispatcher } from 'undici';
import { UsageError } from '../cli-support/errors.js';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** As for curl, `host:port` is an HTTP proxy. */
function proxyIn(variable: string): URL | undefined {
  const written = process.env[variable.toLowerCase()] || process.env[variable];
  if (!written) return undefined;
  const proxy = URL.parse(written.includes('://') ? written : `http://${written}`);
  if (proxy) return proxy;
  throw new UsageError(`${variable} does not hold a URL.`);
}

/** Reaches an address through the proxy that `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY` choose. */
export function dispatcherFor({ protocol, hostname }: URL): Dispatcher {
  const proxy = (protocol === 'https:' && proxyIn('HTTPS_PROXY')) || proxyIn('HTTP_PROXY');
  // A proxy on another machine cannot reach this one's loopback.
  if (!proxy || (LOOPBACK.test(hostname) && !LOOPBACK.test(proxy.hostname))) return new Agent();
  return new EnvHttpProxyAgent({ httpProxy: proxy.href, httpsProxy: proxy.href });
}
