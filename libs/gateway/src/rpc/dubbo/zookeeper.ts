import { randomInt } from 'node:crypto';
import { unescape } from 'node:querystring';
import type { CompileContext } from '../../compile/context.js';
import type { SharedThing } from '../../compile/shared-state.js';
import { keyOf } from '../../services/poller.js';
import type { Instance, RegistryClient, SettingsOf } from '../../services/registries/client.js';
import { ZooKeeperSession, type ZooKeeperServer } from './zookeeper-session.js';

type Settings = SettingsOf<'zookeeper'>;

const USUAL_PORT = 2181;
const USUAL_WEIGHT = 100;
/** Before Dubbo 2.7, what `<dubbo:provider>` sets for all services is registered with it. */
const INHERITED = 'default.';

const withoutBrackets = (hostname: string) => hostname.replace(/^\[|\]$/g, '');

/** Reads ZooKeeper's `a:2181,b:2181/chroot` and Dubbo's `zookeeper://a:2181?backup=b:2181`. */
function ensembleOf(written: readonly string[], context: CompileContext) {
  const servers: ZooKeeperServer[] = [];
  let chroot = '';
  for (const name of written.flatMap((each) => each.split(/[?&]backup=/))) {
    const address = name.includes('://') ? name : `zookeeper://${name.split('&')[0]}`;
    const url = URL.canParse(address) ? new URL(address) : undefined;
    if (!url?.hostname) {
      context.warn(`the ZooKeeper server "${name}" is not host:port, and is left out`);
      continue;
    }
    const port = Number(url.port || USUAL_PORT);
    servers.push({ name: `${url.hostname}:${port}`, host: withoutBrackets(url.hostname), port });
    // The path of a Dubbo address means nothing.
    if (!name.includes('://')) chroot ||= unescape(url.pathname);
  }
  return { servers, chroot };
}

function instanceOf(child: string): Instance[] {
  const written = unescape(child);
  if (!URL.canParse(written)) return [];
  const { protocol, hostname, port, searchParams } = new URL(written);
  const inherited = [...searchParams]
    .filter(([name]) => name.startsWith(INHERITED))
    .map(([name, value]) => [name.slice(INHERITED.length), value] as const);
  const metadata: Instance['metadata'] = {
    version: '',
    group: '',
    ...Object.fromEntries([...inherited, ...searchParams]),
    protocol: protocol.slice(0, -1),
  };
  if (metadata.enabled === 'false' || metadata.disabled === 'true') return [];
  const stated = Number(metadata.weight ?? USUAL_WEIGHT);
  const weight = Number.isFinite(stated) ? Math.max(stated, 0) : USUAL_WEIGHT;
  return [{ host: withoutBrackets(hostname), port: Number(port), secure: false, weight, metadata }];
}

/**
 * Lists the providers of Dubbo interfaces, all in one lasting session: making a session is a write
 * to the whole ensemble, and by default a server takes 60 connections from one address.
 */
class ZooKeeperClient implements RegistryClient, SharedThing {
  private session: ZooKeeperSession | undefined;
  /** Starts anywhere, so that a fleet spreads over the ensemble. */
  private nextServer = randomInt(2 ** 16);
  private closed = false;

  constructor(
    private readonly settings: Settings,
    private readonly servers: readonly ZooKeeperServer[],
    private readonly chroot: string,
  ) {}

  async instances(name: string): Promise<Instance[]> {
    const steps = [this.chroot, this.settings.root, encodeURIComponent(name), 'providers'];
    // ZooKeeper refuses a path with an empty step.
    const path = `/${steps.join('/')}`.replace(/\/+/g, '/');
    const errors: unknown[] = [];
    while (errors.length < this.servers.length && !this.closed) {
      const session = this.openSession();
      try {
        return (await session.children(path)).flatMap(instanceOf);
      } catch (error) {
        // Every server would refuse this node.
        if (session.isOpen) throw error;
        errors.push(error);
      }
    }
    throw errors.length > 0 ? new AggregateError(errors) : new Error('there is no server to ask');
  }

  close(): void {
    this.closed = true;
    this.session?.close();
  }

  private openSession(): ZooKeeperSession {
    if (this.session?.isOpen) return this.session;
    const { timeout, username, password = '' } = this.settings;
    const server = this.servers[this.nextServer++ % this.servers.length]!;
    const login = username ? `${username}:${password}` : undefined;
    return (this.session = new ZooKeeperSession(server, timeout, login));
  }
}

export function createClient(settings: Settings, context: CompileContext): RegistryClient {
  const { servers, chroot } = ensembleOf(settings.servers, context);
  return context.shared(
    keyOf('zookeeper', settings),
    () => new ZooKeeperClient(settings, servers, chroot),
  );
}
