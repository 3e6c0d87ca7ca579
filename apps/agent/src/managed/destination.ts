import { readFile } from 'node:fs/promises';
import { rootCertificates } from 'node:tls';
import { getProxyForUrl } from 'proxy-from-env';
import { AgentError } from '../errors.js';

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

export interface Destination {
  /** The control plane's address, ending in a slash. */
  url: URL;
  token: string;
  /** The certificate authorities to trust, when Node's own are not enough. */
  ca?: string[];
}

function parseControlPlaneUrl(written: string): URL {
  const url = URL.parse(written.replace(/^ws/i, 'http'));
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new AgentError(`--url must be the control plane's http(s) address, got "${written}".`);
  }
  return new URL(`${url.origin}${url.pathname.replace(/\/?$/, '/')}`);
}

/** As for curl, `host:port` is an HTTP proxy. The library gives it the scheme of the address. */
function withScheme(chosen: string): string {
  const bare = chosen.replace(/^https:\/\//, '');
  const wasBare = Object.entries(process.env).some(
    ([name, value]) => /_proxy$/i.test(name) && value === bare && !value.includes('://'),
  );
  return wasBare ? `http://${bare}` : chosen;
}

/** The proxy that `HTTPS_PROXY`, `HTTP_PROXY` and `NO_PROXY` choose for an address. */
export function proxyFor(url: URL): URL | undefined {
  // The link is a tunnel even without TLS, so HTTPS_PROXY serves for both.
  const chosen = getProxyForUrl(url.href) || getProxyForUrl(`https://${url.host}`);
  if (!chosen) return undefined;
  const proxy = URL.parse(withScheme(chosen));
  if (!proxy) throw new AgentError('HTTPS_PROXY or HTTP_PROXY does not hold a URL.');
  // A proxy on another machine cannot reach this one's loopback.
  return LOOPBACK.test(url.hostname) && !LOOPBACK.test(proxy.hostname) ? undefined : proxy;
}

async function readAuthorities(file: string): Promise<string[]> {
  const pem = await readFile(file, 'utf8').catch(({ message }: Error) => {
    throw new AgentError(`--ca-file cannot be read: ${message}`);
  });
  if (!pem.includes('-----BEGIN CERTIFICATE-----')) {
    throw new AgentError(`--ca-file ${file} holds no certificate in PEM form.`);
  }
  return [...rootCertificates, pem];
}

export async function readDestination(options: {
  url: string;
  token: string;
  caFile?: string;
}): Promise<Destination> {
  const url = parseControlPlaneUrl(options.url);
  const token = options.token.trim();
  if (!/^[!-~]+$/.test(token)) {
    throw new AgentError('--token must be an agent token, as the console shows it once.');
  }
  // The other commands read an API token from the same PORTICO_TOKEN.
  if (token.startsWith('pat_')) {
    throw new AgentError(
      'That is an API token. An agent needs an agent token, which starts with "pag_".',
    );
  }
  proxyFor(url);
  return { url, token, ca: options.caFile ? await readAuthorities(options.caFile) : undefined };
}
