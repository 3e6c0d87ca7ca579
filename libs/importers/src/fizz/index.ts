import { flag, isRecord, type Step } from '@portico/config';
import { UniqueIds, type Draft } from '../draft.js';
import type { ValueFile } from '../formats.js';
import { findRecords, readRecords, type FoundRecord } from '../records.js';
import { openApplication } from '../spring/application.js';
import { readSettings } from '../spring/properties/sources.js';
import { treeOfValue } from '../spring/properties/tree.js';
import { importRegistries } from '../spring/settings/registries.js';
import { importApps } from './apps.js';
import { importBreakers } from './breakers.js';
import { wildcardPath, type FizzContext } from './context.js';
import {
  addInnerRoutes,
  addPublicRoutes,
  answerUnknownApis,
  importAggregations,
} from './flows/index.js';
import { importLimits, type Protection } from './limits.js';
import * as shapes from './records.js';
import { refusalsOfRest, refusalsOfService } from './refusals.js';
import { importServiceRoutes, toDocumentRoute, type MadeRoute } from './routes.js';
import { importFizzSettings, prefixOf } from './settings.js';
import { needService } from './targets.js';

const DEFAULT_GROUP = 'default';
/** After any route that is added later. */
const LAST_ORDER = 1_000_000;

export function isFizzExport(value: unknown): boolean {
  return findRecords({ value, locate: () => undefined }, shapes.fizzKindOf).records.length > 0;
}

/** A binding may outlive its app. An id that was deleted and then made again does not count. */
function deletedAppsOf(all: readonly FoundRecord<string>[], live: readonly FoundRecord<string>[]) {
  const idsOf = (records: typeof all) =>
    records.filter(({ kind }) => kind === 'app').map(({ fields }) => String(fields.app));
  const liveIds = new Set(idsOf(live));
  return new Set(idsOf(all).filter((id) => !liveIds.has(id)));
}

/** By service, each with the apps bound to it and the plugins of its first group. */
function readRoutes(
  records: readonly FoundRecord<string>[],
  deletedApps: ReadonlySet<string>,
  draft: Draft,
) {
  const groups = new Map(
    readRecords(records, 'group', shapes.groupSchema, draft).map((each) => [each.group, each]),
  );
  const bindings = new Map(
    readRecords(records, 'binding', shapes.bindingSchema, draft).map(({ id, apps }) => [id, apps]),
  );
  const byService = new Map<string, shapes.RouteRecord[]>();
  for (const route of readRecords(records, 'route', shapes.routeSchema, draft)) {
    route.service = route.service.trim();
    const bound = [...route.apps, ...(bindings.get(route.id ?? '') ?? [])];
    route.apps = bound.filter((app) => !deletedApps.has(app));
    route.pluginConfigs.unshift(...(groups.get(route.gatewayGroup[0] ?? '')?.pluginConfigs ?? []));
    if (route.appEnable && route.apps.length === 0) {
      draft.warn(route.at('appEnable'), 'no app is bound to this route', 'List them in its "apps"');
    }
    if (!byService.has(route.service)) byService.set(route.service, []);
    byService.get(route.service)!.push(route);
  }
  return byService;
}

/** A rule for a service whose routes are elsewhere finds its calls by their path. */
function importDefaultFilters(
  protections: readonly Protection[],
  { draft, prefix }: FizzContext,
): void {
  const filters = protections.map(({ service, name, args, origin }, index): Step => {
    draft.trace(['policies', 'defaultFilters', index], origin);
    if (!service) return { name, args };
    return {
      name,
      args: { ...args, when: [wildcardPath(`${prefix}/${service}/**`), ...(args.when ?? [])] },
    };
  });
  if (filters.length > 0) draft.put(['policies', 'defaultFilters'], filters);
}

function importRoutes(
  byService: ReadonlyMap<string, shapes.RouteRecord[]>,
  protections: readonly Protection[],
  refusesRest: boolean,
  context: FizzContext,
): void {
  const groups = [
    ...new Set([...byService.values()].flat().flatMap((route) => route.gatewayGroup)),
  ];
  const grouped = groups.some((group) => group !== DEFAULT_GROUP);
  const routes: unknown[] = [];
  const add = (route: MadeRoute, order: number, own: readonly Protection[] = []) => {
    const path = ['routes', routes.length];
    if (route.origin) context.draft.trace(path, route.origin);
    own.forEach(({ origin }, index) => context.draft.trace([...path, 'filters', index], origin));
    const filters = [...own.map(({ name, args }) => ({ name, args })), ...route.filters];
    routes.push(toDocumentRoute({ ...route, filters }, order, grouped));
  };

  for (const [service, records] of byService) {
    const own = protections.filter((protection) => protection.service === service);
    const made = importServiceRoutes(records, context);
    // Negative, so that they stay ahead of the routes that a discovery locator makes.
    made.forEach((route, index) => add(route, index - made.length, own));
    if (refusesRest)
      for (const route of refusalsOfService(service, records, groups, context))
        add(route, LAST_ORDER);
  }
  if (refusesRest)
    refusalsOfRest(context).forEach((route, index) => add(route, LAST_ORDER + 1 + index));
  context.draft.put(['routes'], routes);
}

/** Reads records of every kind, and under `settings` the keys of FizzGate's application.yml. */
export function importFizz(draft: Draft, source: ValueFile): void {
  const { file, value, locate, properties } = source;
  const { settings: written = {}, ...others } = isRecord(value) ? value : {};
  const tree = treeOfValue(written, (path) => locate(['settings', ...path]));
  const settings = readSettings([tree], { file, env: {}, properties }, draft);
  const found = findRecords({ value: isRecord(value) ? others : value, locate }, shapes.fizzKindOf);
  for (const stray of found.strays) draft.error(stray, "this is not one of FizzGate's records");
  const records = found.records.filter(({ fields }) => !flag.safeParse(fields.isDeleted).data);

  const hasRegistry = importRegistries(openApplication(settings, [], draft)) !== undefined;
  const context: FizzContext = {
    draft,
    settings,
    prefix: prefixOf(settings),
    hasRegistry,
    routeIds: new UniqueIds(),
    apis: [],
  };
  context.apis = importAggregations(source, draft, {
    settings,
    // Text that is imported joins a config, whose services must not be replaced by empty ones.
    needService: (name, origin) => source.standsAlone && needService(name, origin, context),
  });
  const byService = readRoutes(records, deletedAppsOf(found.records, records), draft);
  const services = [...byService.keys()];
  const servesApisAlone = services.length === 0 && context.apis.length > 0 && source.standsAlone;
  if (services.length > 0 || servesApisAlone) importFizzSettings(settings, draft);
  if (servesApisAlone) answerUnknownApis(context);
  const protections = [
    ...importLimits(readRecords(records, 'limit', shapes.limitSchema, draft), services, context),
    ...importBreakers(
      readRecords(records, 'breaker', shapes.breakerSchema, draft),
      services,
      context,
    ),
  ];
  importDefaultFilters(
    protections.filter(({ service }) => !byService.has(service ?? '')),
    context,
  );
  importApps(readRecords(records, 'app', shapes.appSchema, draft), draft);
  if (services.length === 0) return addPublicRoutes(context, settings.get('gateway.prefix').exists);

  const needsNoRoute = settings.get('need-auth').flag() === false;
  const open = hasRegistry && needsNoRoute;
  if (open) {
    const predicates = [`Path=${context.prefix}/{service:lower}/**`];
    const filters = [`StripPrefix=${context.prefix.split('/').length}`];
    draft.put(
      ['policies', 'discovery', 'locator'],
      { predicates, filters },
      settings.get('need-auth'),
    );
  }
  importRoutes(byService, protections, !open, context);
  addInnerRoutes(context);
  if (needsNoRoute) addPublicRoutes(context, true);
}
