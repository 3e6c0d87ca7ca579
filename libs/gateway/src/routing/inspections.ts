// Mistakes that show only in a config as a whole.
import { splitStep, type Problem } from '@portico/config';
import type { PathPattern } from '@portico/patterns';
import type { CompiledRoute } from '../compile/route.js';
import { Slicer } from '../compile/slicer.js';
import { decodePathSegments } from '../exchange/request-target.js';
import type { Table } from '../pipeline/table.js';
import { searchForHiders } from './hidden-routes.js';
import { hintOf } from './route-index.js';
import { ANY_SHAPE, ShapeIndex } from './shape-index.js';

type Finding = Pick<Problem, 'message' | 'suggestion'>;
/** Sees each route once, in the order in which they are tried. */
type Inspection = (route: CompiledRoute) => Iterable<Finding>;
type FilterStep = CompiledRoute['filters'][number];

const ANY_PATH = { shape: ANY_SHAPE, test: () => true };

function hiddenRoutes(): Inspection {
  const hiderOf = searchForHiders();
  return function* (route) {
    const hider = hiderOf(route);
    if (!hider) return;
    yield {
      message: `it is hidden by route "${hider.route.id}", which comes first and takes all its requests`,
      suggestion: 'Move it above that route, or give it a lower "order"',
    };
  };
}

function forwardsOf({ route, filters }: CompiledRoute): string[] {
  const fallbacks = filters.map(
    ({ written }) => Object(splitStep(written).args).fallbackUri as unknown,
  );
  return [route.uri, ...fallbacks].flatMap(
    (uri) => /^forward:(\/[^?{]*)$/i.exec(String(uri))?.[1] ?? [],
  );
}

async function deadForwards({ routes, handlers }: Table, slicer: Slicer): Promise<Inspection> {
  const index = new ShapeIndex<Pick<PathPattern, 'test'>[]>();
  for (const route of routes) {
    for (const pattern of hintOf(route, 'paths') ?? [ANY_PATH])
      index.at(pattern.shape, () => []).push(pattern);
    if (slicer.due) await slicer.pause();
  }
  const known = new Map<string, boolean>();
  function isServed(path: string): boolean {
    const segments = decodePathSegments(path);
    const mayMatch = () =>
      index.collect(segments, []).some((patterns) => patterns.some((each) => each.test(segments)));
    if (!known.has(path)) known.set(path, handlers.has(path) || mayMatch());
    return known.get(path)!;
  }
  return (route) =>
    forwardsOf(route)
      .filter((path) => !isServed(path))
      .map((path) => ({
        message: `nothing serves forward:${path}, so calls that go there get 404`,
        suggestion: `Add a route with Path=${path}; its filter Respond can give a fixed answer`,
      }));
}

const verifiesCaller = ({ name }: FilterStep) => /Auth$|^Introspect$/.test(name);
const checksAccess = (step: FilterStep) =>
  verifiesCaller(step) || /^(?:Allow|Deny)Ips$/.test(step.name);

function adviceToMove({ written }: FilterStep, behind: FilterStep): string {
  return typeof written !== 'string' && written.order !== undefined
    ? `Remove its "order", which a Spring file has once it is converted, and list it after ${behind.name}`
    : `List it after ${behind.name}`;
}

function* cachesBeforeAccess({ filters }: CompiledRoute): Generator<Finding> {
  const cache = filters.findIndex(({ name }) => name === 'LocalResponseCache');
  const skipped = cache >= 0 && filters.slice(cache + 1).find(checksAccess);
  if (!skipped) return;
  yield {
    message: `LocalResponseCache comes before ${skipped.name}, so cached answers skip that check`,
    suggestion: adviceToMove(filters[cache]!, skipped),
  };
}

function* limitsWithoutCaller({ filters }: CompiledRoute): Generator<Finding> {
  const check = filters.find(verifiesCaller);
  for (const step of filters) {
    if (step === check) break;
    const { countsByCaller } = step.compiled;
    if (countsByCaller && check) {
      yield {
        message: `${step.name} counts by the verified caller but comes before ${check.name}, so no call has its key`,
        suggestion: adviceToMove(step, check),
      };
    } else if (countsByCaller === 'default') {
      yield {
        message: `${step.name} names no keyResolver and nothing verifies the caller, so no call has a key and by default all get 403`,
        suggestion: 'Name one, such as ip; a KeyResolver bean in Java does not come along',
      };
    }
  }
}

/** Works in slices, because an agent may be serving from the table. */
export async function inspectRoutes(table: Table): Promise<Problem[]> {
  const slicer = new Slicer();
  const positions = new Map(table.config.routes.map(({ id }, position) => [id, position]));
  const inspections: Inspection[] = [
    hiddenRoutes(),
    await deadForwards(table, slicer),
    cachesBeforeAccess,
    limitsWithoutCaller,
  ];
  const problems: Problem[] = [];
  for (const compiled of table.routes) {
    const path = ['routes', positions.get(compiled.route.id)!];
    for (const inspect of inspections) {
      for (const finding of inspect(compiled))
        problems.push({ severity: 'warning', path, ...finding });
    }
    if (slicer.due) await slicer.pause();
  }
  return problems;
}
