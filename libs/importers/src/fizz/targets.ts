// Where a route's calls go, by its `proxyMode`.
import { isRecord, ownValue, type Step } from '@portico/config';
import type { Origin } from '../draft.js';
import { shortestStep } from '../shortest-step.js';
import { importCallback } from './callbacks.js';
import type { FizzContext } from './context.js';
import { needDubboRegistry } from './dubbo-registry.js';
import { aggregationTarget } from './flows/index.js';
import type { RouteRecord } from './records.js';

const ALL_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];
const NUMERIC_HOST = /^[a-z]+:\/\/(?:[\d.]+|\[[^\]]+\])(?::\d+)?$/i;

export interface Target {
  uri: string;
  /** They come after the route's plugins. */
  filters: Step[];
  responseTimeout?: number;
}

export const NO_TARGET: Target = { uri: 'no://op', filters: [] };

/** Without a back-end path, the upstream gets what follows the service's name. */
function pathFilter({ backendPath }: RouteRecord, { prefix }: FizzContext): Step {
  if (!backendPath) return `StripPrefix=${prefix.split('/').length}`;
  return shortestStep('BackendPath', { template: backendPath.trim().replace(/^(?!\/)/, '/') }, [
    'template',
  ]);
}

/** Any method is retried after a fault, and no status is. */
function retryFilter({ retryCount: retries, retryInterval }: RouteRecord): Step[] {
  if (retries < 1) return [];
  const backoff = retryInterval > 0 && { backoff: { firstBackoff: retryInterval, factor: 1 } };
  return [{ name: 'Retry', args: { retries, series: [], methods: ALL_METHODS, ...backoff } }];
}

function httpTarget(
  uri: string,
  keepsHost: boolean,
  route: RouteRecord,
  context: FizzContext,
): Target {
  return {
    uri,
    filters: [
      pathFilter(route, context),
      ...(keepsHost ? ['PreserveHostHeader'] : []),
      ...retryFilter(route),
    ],
    responseTimeout: route.timeout > 0 ? route.timeout : undefined,
  };
}

/** Without a registry to look it up in, the service is added with no instances. */
export function needService(service: string, origin: Origin, context: FizzContext): void {
  const { draft, hasRegistry } = context;
  const { services } = draft.document;
  if (hasRegistry || (isRecord(services) && ownValue(services, service))) return;
  draft.put(['services', service], { targets: [] }, origin);
  draft.warn(
    origin,
    `the service "${service}" has no instances, since no registry is named`,
    'Add eureka.client or spring.cloud.nacos under "settings"',
  );
}

function discoveredTarget(route: RouteRecord, context: FizzContext): Target {
  const service = route.backendService ?? route.service;
  needService(service, route.at('backendService'), context);
  // Registries list addresses, and FizzGate keeps the caller's Host for those.
  return httpTarget(`lb://${service}`, true, route, context);
}

function listedTarget(route: RouteRecord, routeId: string, context: FizzContext): Target {
  const targets = route.httpHostPorts.map((host) =>
    (host.includes('://') ? host : `http://${host}`).replace(/\/$/, ''),
  );
  const [only, ...others] = targets;
  if (!only) {
    context.draft.error(route.at(), 'a reverse proxy route needs httpHostPorts');
    return NO_TARGET;
  }
  const keepsHost = targets.every((target) => NUMERIC_HOST.test(target));
  if (others.length === 0) return httpTarget(only, keepsHost, route, context);
  context.draft.put(['services', routeId], { targets }, route.at('httpHostPorts'));
  return httpTarget(`lb://${routeId}`, keepsHost, route, context);
}

function dubboTarget(route: RouteRecord, { draft, settings }: FizzContext): Target {
  const { backendService, rpcMethod, rpcVersion, rpcGroup, rpcParamTypes, timeout } = route;
  if (!backendService || !rpcMethod) {
    draft.error(route.at(), 'a Dubbo route needs backendService and rpcMethod');
    return NO_TARGET;
  }
  needDubboRegistry(settings, draft);
  const query = Object.entries({ version: rpcVersion, group: rpcGroup, types: rpcParamTypes })
    .filter(([, value]) => value)
    .map(([name, value]) => `${name}=${encodeURIComponent(String(value)).replaceAll('%2C', ',')}`)
    .join('&');
  return {
    uri: `dubbo://${backendService}/${String(rpcMethod)}${query && `?${query}`}`,
    filters: retryFilter(route),
    responseTimeout: timeout > 0 ? timeout : undefined,
  };
}

export function targetOf(route: RouteRecord, routeId: string, context: FizzContext): Target {
  if (route.proxyMode === 1) return aggregationTarget(route, context);
  if (route.proxyMode === 2) return discoveredTarget(route, context);
  if (route.proxyMode === 3) return listedTarget(route, routeId, context);
  if (route.proxyMode === 5) return dubboTarget(route, context);
  if (route.proxyMode === 4) {
    const need = (service: string) => needService(service, route.at('callbackConfig'), context);
    const imported = importCallback(route, routeId, context, need);
    return imported ? { uri: `callback://${routeId}`, filters: [] } : NO_TARGET;
  }
  context.draft.error(
    route.at('proxyMode'),
    `routes of proxyMode ${route.proxyMode} cannot be imported`,
  );
  return NO_TARGET;
}
