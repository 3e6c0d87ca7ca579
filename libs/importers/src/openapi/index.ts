import { escapeVariables, isRecord, type ConfigPath, type ConfigSource } from '@portico/config';
import { defined, Draft, UniqueIds, type Origin } from '../draft.js';
import { listOperations, type Operation } from './operations.js';
import { bySpecificity, toPathPattern } from './paths.js';
import { readServer, type Server } from './servers.js';

export interface OpenApiOptions {
  /** The upstream's URL, in place of the document's `servers`. */
  upstream?: string;
  /** Serves the API under this path, which the upstream does not see. */
  pathPrefix?: string;
}

const LONGEST_ID = 190;

export function isOpenApi(document: unknown): boolean {
  return (
    isRecord(document) &&
    !('portico' in document) &&
    ('openapi' in document || 'swagger' in document)
  );
}

const slugOf = (text: string) =>
  text
    .normalize()
    .replace(/[^\p{L}\p{N}_]+/gu, '-')
    .replace(/^-|-$/g, '');

/** The shortcut where it says the same, because it is easier to read. */
function step(name: string, value: string): unknown {
  return /[,\s]/.test(value) ? { name, args: [value] } : `${name}=${value}`;
}

class OpenApiImport {
  private readonly routeIds = new UniqueIds();
  private readonly serviceIds = new UniqueIds();
  private readonly services = new Map<string, string>();
  private readonly name: string;
  private readonly prefix: string[];

  constructor(
    private readonly api: Record<string, unknown>,
    private readonly draft: Draft,
    private readonly at: (path: ConfigPath) => Origin,
    private readonly options: OpenApiOptions,
  ) {
    const title = isRecord(api.info) ? String(api.info.title ?? '') : '';
    // A service's name is the host of an lb:// URI.
    this.name =
      slugOf(
        title
          .normalize()
          .toLowerCase()
          .replace(/[^a-z\d]/g, ' '),
      ).slice(0, 60) || 'api';
    this.prefix = (options.pathPrefix ?? '').split('/').filter(Boolean);
  }

  run(): void {
    const { api, draft, at } = this;
    if (this.prefix.some((segment) => /[{}*?#]/.test(segment))) {
      return draft.error(undefined, 'the path prefix must be a plain path, such as /shop');
    }
    const operations = listOperations(api, (path, message) => draft.error(at(path), message));
    if (operations.length === 0) draft.error(at(['paths']), 'the document has no operations');
    const routes: unknown[] = [];
    for (const operation of operations.sort((a, b) => bySpecificity(a.path, b.path))) {
      const route = this.routeOf(operation);
      if (!route) continue;
      draft.trace(['routes', routes.length], at(operation.at));
      routes.push(route);
    }
    draft.put(['routes'], escapeVariables(routes));

    const secured = operations.find(({ definition }) => {
      const security = definition.security ?? api.security;
      return Array.isArray(security) && security.length > 0;
    });
    if (secured) {
      const message = 'security schemes are left to the upstream: the routes admit every caller';
      draft.warn(
        at(secured.at),
        message,
        'Add a filter such as AppAuth to check callers at the gateway',
      );
    }
    if (api.webhooks)
      draft.warn(at(['webhooks']), 'webhooks are calls that the API makes, so they get no route');
  }

  private routeOf(operation: Operation): Record<string, unknown> | undefined {
    const { method, path, definition } = operation;
    const pattern = toPathPattern(path);
    if (pattern === undefined) {
      return this.draft.error(this.at(operation.at), `"${path}" is not a path that can be routed`);
    }
    const server = this.serverOf(operation);
    if (!server) return undefined;
    const ownName = slugOf(String(definition.operationId ?? '')) || slugOf(`${method} ${path}`);
    const { summary, tags, deprecated } = definition;
    const metadata = defined({ tags, deprecated: deprecated === true || undefined });
    const filters = [
      ...(this.prefix.length > 0 ? [`StripPrefix=${this.prefix.length}`] : []),
      ...(server.basePath ? [step('PrefixPath', server.basePath)] : []),
    ];
    return defined({
      id: this.routeIds.claim([...`${this.name}-${ownName}`].slice(0, LONGEST_ID).join('')),
      description: typeof summary === 'string' ? summary : undefined,
      uri: `lb://${this.serviceOf(server, operation)}`,
      predicates: [
        step('Path', ['', ...this.prefix].join('/') + pattern),
        `Method=${method.toUpperCase()}`,
      ],
      filters: filters.length > 0 ? filters : undefined,
      metadata: Object.keys(metadata).length > 0 ? metadata : undefined,
    });
  }

  private serverOf({ servers, serversAt }: Operation): Server | undefined {
    const { upstream } = this.options;
    const server = readServer(servers[0], upstream);
    if (!server) {
      return upstream === undefined
        ? this.draft.error(
            this.at(serversAt),
            'the document names no server with an absolute http(s) URL',
            'Add one under "servers", or give the upstream with the import (--upstream)',
          )
        : this.draft.error(undefined, `the upstream "${upstream}" is not an http(s) URL`);
    }
    if (servers.length > 1 && upstream === undefined) {
      // Further servers are usually other stages, which must not share the traffic.
      this.draft.warn(
        this.at(serversAt),
        `of ${servers.length} servers, only ${server.origin} is used`,
      );
    }
    return server;
  }

  private serviceOf({ origin }: Server, { serversAt }: Operation): string {
    let id = this.services.get(origin);
    if (id === undefined) {
      id = this.serviceIds.claim(this.name);
      this.services.set(origin, id);
      this.draft.put(['services', id], { targets: [origin] }, this.at(serversAt));
    }
    return id;
  }
}

/** Makes a route of each operation of an OpenAPI 3 document, and a service of each server. */
export function importOpenApi(
  source: ConfigSource,
  file: string,
  options: OpenApiOptions = {},
): ConfigSource {
  const draft = new Draft(file);
  const at = (path: ConfigPath): Origin => ({
    get location() {
      return source.locate(path);
    },
  });
  const api = isRecord(source.document) ? source.document : {};
  if (/^3(\.|$)/.test(String(api.openapi))) new OpenApiImport(api, draft, at, options).run();
  else {
    const version = String(api.openapi ?? api.swagger);
    draft.error(at([]), `this is version ${version} of OpenAPI`, 'Convert it to OpenAPI 3 first');
  }
  return draft.finish();
}
