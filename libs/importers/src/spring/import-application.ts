import { defaultConfigLimits, isRecord, ownValue, splitStep, type Step } from '@portico/config';
import type { Application } from './application.js';
import type { SourceOptions } from './properties/sources.js';
import { serviceOf } from './route-uri.js';
import { readList, readSteps, RouteImporter, type ImportedRoute } from './routes.js';
import { importActuator } from './settings/actuator.js';
import { importClient } from './settings/client.js';
import { importCors } from './settings/cors.js';
import { importErrors } from './settings/errors.js';
import { importForwarding } from './settings/forwarding.js';
import { importLocator } from './settings/locator.js';
import { reportNotCarried } from './settings/not-carried.js';
import { importRedis } from './settings/redis.js';
import { importRegistries } from './settings/registries.js';
import { importSentinelRules } from './settings/sentinel.js';
import { importServer } from './settings/server.js';
import { importStaticServices } from './settings/static-services.js';
import { globalCache } from './steps/cache.js';
import { importSteps } from './steps/import-steps.js';
import { reportUnknownKeys } from './unknown-keys.js';

function importDefaultFilters(application: Application): Step[] {
  const { gateway, draft } = application;
  const path = ['policies', 'defaultFilters'];
  const list = gateway.get('default-filters');
  const filters = draft.within(path, list, () =>
    importSteps(readSteps('filter', list, application), { path }, application),
  );
  filters.push(...globalCache(application));
  if (filters.length > 0) draft.put(path, filters);
  draft.put(['policies', 'defaultFilterOrder'], 'interleaved');
  return filters;
}

/** A file in the middle of an upgrade may have routes below both roots. */
function importWrittenRoutes(routes: RouteImporter, application: Application): void {
  const lists = application.roots.map((root) => root.get('routes')).filter((list) => list.exists);
  for (const [index, list] of lists.entries()) {
    const taken = new Set(index === 0 ? [] : routes.imported.map(({ route }) => route.id));
    if (index > 0) {
      const message = `routes stand below two roots, of which Spring reads one; ${list.key} adds those with other ids`;
      application.draft.warn(list, message);
    }
    const items = readList(list, application);
    const { routes: limit } = defaultConfigLimits;
    if (items.length > limit) {
      return application.draft.error(
        list.dismiss(),
        `${items.length} routes are over the limit of ${limit}`,
      );
    }
    for (const item of items) {
      if (taken.has(item.get('id').text() ?? item.text()?.split('=')[0] ?? '')) item.dismiss();
      else routes.add(item);
    }
  }
}

/** To Spring a service that nobody lists has no instances; to Portico it would be a mistake. */
export function declareUnknownServices(routes: readonly ImportedRoute[], { draft }: Application) {
  for (const [index, { route }] of routes.entries()) {
    const name = serviceOf(route.uri ?? '');
    const { services } = draft.document;
    if (!name || (isRecord(services) && ownValue(services, name))) continue;
    const origin = draft.originOf(['routes', index, 'uri']);
    draft.put(['services', name], { targets: [] }, origin);
    draft.warn(
      origin,
      `the service "${name}" has no instances, since the file names no registry`,
      `Name one, or list them in spring.cloud.discovery.client.simple.instances.${name}`,
    );
  }
}

/** What every Spring gateway does to the calls of its routes, whatever the routes are. */
export function importProxyHabits(
  routes: readonly ImportedRoute[],
  application: Application,
): void {
  importCors(routes, application);
  importClient(application);
  importForwarding(application);
  importErrors(application);
  application.draft.put(['policies', 'requests'], { strictTarget: true, mergeSlashes: true });
}

export function importApplication(application: Application, source: SourceOptions): void {
  const { gateway, roots, draft } = application;
  importServer(application);
  importActuator(application);
  const routes = new RouteImporter(application, {
    needsPredicates: true,
    keepsDisabled: source.toSave ?? false,
  });
  const enabled = gateway.get('enabled');
  if (enabled.flag() === false) {
    draft.warn(enabled, 'the gateway is switched off, so no route is served');
    return importErrors(application);
  }

  const defaultFilters = importDefaultFilters(application);
  if (gateway.get('fail-on-route-definition-error').flag() === false) {
    draft.put(['policies', 'skipInvalidRoutes'], true);
  }
  const services = importStaticServices(application);
  const registry = importRegistries(application);
  importLocator({ services, registry }, routes, application);
  importWrittenRoutes(routes, application);
  importProxyHabits(routes.imported, application);
  if (!registry) declareUnknownServices(routes.imported, application);
  const written = routes.imported.map(({ route }) => route);
  const hasLocator = registry !== undefined;
  importSentinelRules({ routes: written, defaultFilters, hasLocator }, application, source);
  draft.put(['routes'], written);
  const filters = [...defaultFilters, ...written.flatMap((route) => route.filters ?? [])];
  if (filters.some((step) => splitStep(step).name === 'RequestRateLimiter'))
    importRedis(application, source.toSave);

  if (routes.imported.length === 0 && !registry) {
    draft.warn(
      gateway,
      'there are no routes under spring.cloud.gateway',
      'Check the active profile; routes defined in Java must be written out',
    );
  }
  reportNotCarried(application);
  for (const root of roots) reportUnknownKeys(root, draft);
}
