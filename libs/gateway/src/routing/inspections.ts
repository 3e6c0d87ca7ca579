// Mistakes that show only in a config as a whole.
import { splitStep, type Problem, type Route } from '@portico/config';
import type { CompiledRoute } from '../compile/route.js';
import { decodePathSegments } from '../exchange/request-target.js';
import type { Table } from '../pipeline/table.js';
import { findHiddenRoutes } from './hidden-routes.js';
import { hintOf } from './route-index.js';

type Finding = Pick<Problem, 'message' | 'suggestion'> & { route: Route };
type FilterStep = CompiledRoute['filters'][number];

function* hiddenRoutes({ routes }: Table): Generator<Finding> {
  for (const { hidden, by } of findHiddenRoutes(routes)) {
    yield {
      route: hidden.route,
      message: `it is hidden by route "${by.route.id}", which comes first and takes all its requests`,
      suggestion: 'Move it above that route, or give it a lower "order"',
    };
  }
}

function forwardsOf({ route, filters }: CompiledRoute): string[] {
  const fallbacks = filters.map(
    ({ written }) => Object(splitStep(written).args).fallbackUri as unknown,
  );
  return [route.uri, ...fallbacks].flatMap(
    (uri) => /^forward:(\/[^?{]*)$/i.exec(String(uri))?.[1] ?? [],
  );
}

function* deadForwards({ routes, handlers }: Table): Generator<Finding> {
  const known = new Map<string, boolean>();
  function isServed(path: string): boolean {
    const segments = decodePathSegments(path);
    const mayMatch = (route: CompiledRoute) =>
      hintOf(route, 'paths')?.some((each) => each.test(segments)) ?? true;
    if (!known.has(path)) known.set(path, handlers.has(path) || routes.some(mayMatch));
    return known.get(path)!;
  }
  for (const compiled of routes) {
    for (const path of forwardsOf(compiled).filter((each) => !isServed(each))) {
      yield {
        route: compiled.route,
        message: `nothing serves forward:${path}, so calls that go there get 404`,
        suggestion: `Add a route with Path=${path}; its filter Respond can give a fixed answer`,
      };
    }
  }
}

const verifiesCaller = ({ name }: FilterStep) => /Auth$|^Introspect$/.test(name);
const checksAccess = (step: FilterStep) =>
  verifiesCaller(step) || /^(?:Allow|Deny)Ips$/.test(step.name);

function adviceToMove({ written }: FilterStep, behind: FilterStep): string {
  return typeof written !== 'string' && written.order !== undefined
    ? `Remove its "order", which a Spring file has once it is converted, and list it after ${behind.name}`
    : `List it after ${behind.name}`;
}

function* cachesBeforeAccess({ routes }: Table): Generator<Finding> {
  for (const { route, filters } of routes) {
    const cache = filters.findIndex(({ name }) => name === 'LocalResponseCache');
    const skipped = cache >= 0 && filters.slice(cache + 1).find(checksAccess);
    if (!skipped) continue;
    yield {
      route,
      message: `LocalResponseCache comes before ${skipped.name}, so cached answers skip that check`,
      suggestion: adviceToMove(filters[cache]!, skipped),
    };
  }
}

function* limitsWithoutCaller({ routes }: Table): Generator<Finding> {
  for (const { route, filters } of routes) {
    const check = filters.find(verifiesCaller);
    for (const step of filters) {
      if (step === check) break;
      const { countsByCaller } = step.compiled;
      if (countsByCaller && check) {
        yield {
          route,
          message: `${step.name} counts by the verified caller but comes before ${check.name}, so no call has its key`,
          suggestion: adviceToMove(step, check),
        };
      } else if (countsByCaller === 'default') {
        yield {
          route,
          message: `${step.name} names no keyResolver and nothing verifies the caller, so no call has a key and by default all get 403`,
          suggestion: 'Name one, such as ip; a KeyResolver bean in Java does not come along',
        };
      }
    }
  }
}

const INSPECTIONS = [hiddenRoutes, deadForwards, cachesBeforeAccess, limitsWithoutCaller];

export function inspectRoutes(table: Table): Problem[] {
  const positions = new Map(table.config.routes.map(({ id }, position) => [id, position]));
  return INSPECTIONS.flatMap((inspect) => [...inspect(table)]).map(({ route, ...finding }) => ({
    severity: 'warning',
    path: ['routes', positions.get(route.id)!],
    ...finding,
  }));
}
