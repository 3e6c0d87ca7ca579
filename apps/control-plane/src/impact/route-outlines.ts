import {
  canonicalJson,
  isRecord,
  routeSchema,
  splitStep,
  stepSchema,
  listOf,
  substituteVariables,
  CONFIG_FORMAT,
} from '@portico/config';
import type { Route, Step } from '@portico/config';
import { checkConfig, type Plugin, type Table } from '@portico/gateway';
import { appsListedIn, type AppLists } from '../releases/items/app-access.js';
import type { Content } from '../releases/items/contents.js';
import { documentForAgents, type Document } from '../releases/items/document.js';
import { withPlaceholders } from '../transfer/file-items.js';
import { shareTheLoop } from '../quotas/share-the-loop.js';

const GUARDS = new Set(['JwtAuth', 'Introspect', 'BasicAuth', 'AllowIps', 'DenyIps', 'Forbid']);

const SERVICE_NAME = /^lb:(?:\w+:)?\/\/([^/?]+)/i;

/** What decides whether a route takes a call and admits its caller. */
export interface RouteOutline {
  route: Route;
  /** The service that its `uri` names, and where that one's targets come from, as written. */
  service?: { name: string; targets: string };
  apps: AppLists;
  /** Its other filters that turn callers away, by name and as written. */
  guards: { name: string; written: string }[];
}

export interface Outlines {
  /** The enabled routes, as declared. */
  routes: Map<string, RouteOutline>;
  /** The rest of the document. */
  sections: Document;
}

/** By their names in lower case. */
function outlineServices({ services }: Document): Map<string, RouteOutline['service']> {
  return new Map(
    Object.entries(isRecord(services) ? services : {}).map(([name, service]) => {
      const { targets = [], discovery = null } = isRecord(service) ? service : {};
      return [name.toLowerCase(), { name, targets: canonicalJson([targets, discovery]) }];
    }),
  );
}

/** Secrets stay sealed, so nothing that is worked out from the result can reveal one. */
export async function outlineRoutes(contents: readonly Content[]): Promise<Outlines> {
  const { document } = substituteVariables(
    documentForAgents(withPlaceholders(contents)).document,
    () => undefined,
  );
  const { routes: written = [], ...sections } = document as Document & { routes?: unknown[] };
  const { defaultFilters } = isRecord(sections.policies) ? sections.policies : {};
  const defaults = listOf(stepSchema).safeParse(defaultFilters).data ?? [];
  const services = outlineServices(sections);
  const routes = new Map<string, RouteOutline>();
  for await (const entry of shareTheLoop(written)) {
    const route = routeSchema.safeParse(entry).data;
    if (!route?.enabled) continue;
    const filters = [...(route.defaultFilters ? defaults : []), ...route.filters];
    routes.set(route.id, {
      route,
      service: services.get(SERVICE_NAME.exec(route.uri)?.[1]?.toLowerCase() ?? ''),
      apps: filters.map((filter) => appsListedIn(filter)).filter((list) => list !== undefined),
      guards: filters
        .map((filter) => ({ name: splitStep(filter).name, written: JSON.stringify(filter) }))
        .filter(({ name }) => GUARDS.has(name)),
    });
  }
  return { routes, sections };
}

/** A table that can only match: its routes have no filters and lead nowhere. */
export async function compileMatcher(
  { routes, sections }: Outlines,
  predicatesOf: (route: Route) => Step[],
  plugins: Plugin[] = [],
): Promise<Table> {
  const { appAuth, forwarding, requests } = isRecord(sections.policies) ? sections.policies : {};
  const document = {
    portico: CONFIG_FORMAT,
    policies: { skipInvalidRoutes: true, appAuth, forwarding, requests },
    routes: [...routes.values()].map(({ route }) => {
      const { id, order } = route;
      return { id, order, uri: 'no://op', predicates: predicatesOf(route) };
    }),
  };
  const options = { origin: 'release', plugins } as const;
  const withoutPolicies = { ...document, policies: { skipInvalidRoutes: true } };
  // A policy that depends on an agent's variable cannot be compiled here.
  return (
    (await checkConfig(document, options)).table ??
    (await checkConfig(withoutPolicies, options)).table!
  );
}
