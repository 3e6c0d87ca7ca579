import { isDeepStrictEqual } from 'node:util';
import type { PathPattern, Shape } from '@portico/patterns';
import type { CompiledRoute } from '../compile/route.js';
import { hintOf, RouteIndex } from './route-index.js';
import { nextPosition } from './shape-index.js';

type Condition = CompiledRoute['predicates'][number];

/** Keeps validation quick where thousands of routes share a path and differ in a header. */
const MOST_COMPARISONS = 50;
const DRAWN_BY_CHANCE = new Set(['Weight', 'Percent']);

function shapeCovers(wide: Shape, narrow: Shape): boolean {
  const fits = wide.open
    ? wide.segments.length <= narrow.segments.length
    : !narrow.open && wide.segments.length === narrow.segments.length;
  return fits && wide.segments.every((text, at) => text === null || text === narrow.segments[at]);
}

function pathCovers(wide: PathPattern, narrow: PathPattern): boolean {
  if (!wide.fillsShape || !shapeCovers(wide.shape, narrow.shape)) return false;
  // Shapes say nothing of empty segments, on which patterns differ.
  const sample = narrow.shape.segments.map((text) => text ?? '1');
  const edges = [sample, [...sample, ''], [...sample.slice(0, -1), '']];
  // A pattern such as `a*` refuses the sample itself, so its refusals tell nothing.
  const mayPass = (segments: string[]) => narrow.test(segments) || !narrow.test(sample);
  return edges.every((segments) => !mayPass(segments) || wide.test(segments));
}

/** Whether every request that passes `given` passes `wanted`. It errs towards no. */
function implies(given: Condition, wanted: Condition): boolean {
  if (DRAWN_BY_CHANCE.has(wanted.name)) return false;
  if (isDeepStrictEqual(given.written, wanted.written)) return true;
  const { paths, methods } = wanted.compiled;
  if (paths) {
    return (
      given.compiled.paths?.every((narrow) => paths.some((wide) => pathCovers(wide, narrow))) ??
      false
    );
  }
  return (methods && given.compiled.methods?.every((method) => methods.includes(method))) ?? false;
}

function matchesAnyPath({ compiled }: Condition): boolean {
  return compiled.paths?.some(({ source }) => source === '/**') ?? false;
}

function hides(earlier: CompiledRoute, later: CompiledRoute): boolean {
  const groups = earlier.route.agentGroups;
  const laterGroups = later.route.agentGroups;
  const servesAlike =
    groups.length === 0 ||
    (laterGroups.length > 0 && laterGroups.every((name) => groups.includes(name)));
  return (
    servesAlike &&
    earlier.predicates.every(
      (wanted) =>
        matchesAnyPath(wanted) || later.predicates.some((given) => implies(given, wanted)),
    )
  );
}

/**
 * The result is to be called with each route in turn. It gives an earlier route that takes all the
 * requests of that one.
 */
export function searchForHiders(): (route: CompiledRoute) => CompiledRoute | undefined {
  const index = new RouteIndex();
  const earlier: CompiledRoute[] = [];
  return (route) => {
    const host = hintOf(route, 'hosts')?.[0]?.segments;
    const lists = index.fitting(host, hintOf(route, 'paths')?.[0]?.shape.segments ?? []);
    let hider: CompiledRoute | undefined;
    let at = nextPosition(lists, -1);
    for (let left = MOST_COMPARISONS; at >= 0 && left > 0 && !hider; left--) {
      if (hides(earlier[at]!, route)) hider = earlier[at];
      at = nextPosition(lists, at);
    }
    index.add(route, earlier.push(route) - 1);
    return hider;
  };
}
