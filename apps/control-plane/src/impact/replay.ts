// A request shape has a method, host, path and app. Predicates on anything else (headers, the
// query, a weight) are a route's "conditions". Which route really served the call tells how they
// came out for the old routes, and that carries over to new routes with the same conditions.
import { splitStep, type Route, type Step } from '@portico/config';
import { createExchange, definePlugin, definePredicate } from '@portico/gateway';
import { concernsGroup } from '@portico/protocol';
import type { SeenRequest } from '../metrics/request-shapes.js';
import { admits, appsListedIn } from '../releases/items/app-access.js';
import type { CallEffect } from './impact.types.js';
import { compileMatcher, type Outlines, type RouteOutline } from './route-outlines.js';
import { shareTheLoop } from '../quotas/share-the-loop.js';

const DECIDED_BY_SHAPE = new Set([
  'Path',
  'WildcardPath',
  'PathRegex',
  'Host',
  'Method',
  'After',
  'Before',
  'Between',
]);

export interface Effect {
  effect: CallEffect;
  before: string | null;
  after: string | null;
  certain: boolean;
  detail?: string;
}

type Decide = (outline: RouteOutline, conditions: string[]) => boolean;
type Match = (shape: SeenRequest, decide: Decide) => Promise<RouteOutline | undefined>;

const isDecidable = (step: Step) =>
  DECIDED_BY_SHAPE.has(splitStep(step).name) && !JSON.stringify(step).includes('${');

/** The agents' router, which asks `decide` about each route that the shape itself fits. */
async function matcherOf(outlines: Outlines): Promise<Match> {
  let current: { shape: SeenRequest; decide: Decide };
  const conditionsHold = definePredicate({
    name: 'ConditionsHold',
    summary: 'Stands for the predicates that a request shape cannot decide.',
    example: 'ConditionsHold',
    compile(_, { route }) {
      const outline = outlines.routes.get(route!.id)!;
      const steps = outline.route.predicates.filter((step) => !isDecidable(step));
      const conditions = steps.map((step) => JSON.stringify(step));
      const apps = steps
        .map((step) => appsListedIn(step, 'App'))
        .filter((list) => list !== undefined);
      return {
        test() {
          const { shape, decide } = current;
          if (!concernsGroup(outline.route.agentGroups, shape.group)) return false;
          if (shape.appId === null) return decide(outline, conditions);
          const open = conditions.filter((_, index) => !appsListedIn(steps[index], 'App'));
          return admits(apps, shape.appId) && decide(outline, open);
        },
      };
    },
  });
  const table = await compileMatcher(
    outlines,
    (route: Route) => [...route.predicates.filter(isDecidable), conditionsHold.name],
    [definePlugin({ name: 'replay', predicates: [conditionsHold] })],
  );
  return async (shape, decide) => {
    current = { shape, decide };
    const exchange = createExchange({ method: shape.method, target: shape.path, host: shape.host });
    const matched = await table.router.match(exchange);
    return matched && outlines.routes.get(matched.route.id);
  };
}

type Difference = Pick<Effect, 'effect' | 'detail'> & { certain?: boolean };

function accessLost(
  before: RouteOutline,
  after: RouteOutline,
  appId: string | null,
): Difference | undefined {
  if (!admits(before.apps, appId)) return undefined;
  if (!admits(after.apps, appId)) {
    const detail =
      appId === null ? 'The route now needs an APPID.' : `The route no longer admits ${appId}.`;
    return { effect: 'LOSES_ACCESS', detail };
  }
  const added = after.guards.find(
    ({ written }) => !before.guards.some((guard) => guard.written === written),
  );
  if (!added) return undefined;
  const detail = `The call must now pass a new or changed ${added.name} filter.`;
  return { effect: 'LOSES_ACCESS', detail, certain: added.name === 'Forbid' };
}

function differenceOf(
  before: RouteOutline | undefined,
  after: RouteOutline | undefined,
  appId: string | null,
): Difference | undefined {
  if (!before) return after && { effect: 'GAINS_ROUTE' };
  if (!after) return { effect: 'LOSES_ROUTE' };
  const lost = accessLost(before, after, appId);
  if (lost) return lost;
  if (before.route.id !== after.route.id) return { effect: 'CHANGES_ROUTE' };
  if (before.route.uri !== after.route.uri) {
    return {
      effect: 'CHANGES_UPSTREAM',
      detail: `From ${before.route.uri} to ${after.route.uri}.`,
    };
  }
  const { service } = after;
  if (!service || service.targets === before.service?.targets) return undefined;
  return {
    effect: 'CHANGES_UPSTREAM',
    detail: `The targets of the service ${service.name} change.`,
  };
}

async function effectOn(
  shape: SeenRequest,
  matchOld: Match,
  matchNew: Match,
): Promise<Effect | undefined> {
  const failed: string[][] = [];
  let held: string[] = [];
  const before = await matchOld(shape, ({ route }, conditions) => {
    const took = conditions.length === 0 || route.id === shape.routeId;
    if (took) held = conditions;
    else failed.push(conditions);
    return took;
  });

  // An open question is answered both ways. If the outcomes differ, the worse one is a "may".
  const matchAssuming = (assumption: boolean) =>
    matchNew(shape, (_, conditions) => {
      if (conditions.every((condition) => held.includes(condition))) return true;
      const hasFailed = failed.some((each) =>
        each.every((condition) => conditions.includes(condition)),
      );
      return !hasFailed && assumption;
    });
  const outcomes = [await matchAssuming(false), await matchAssuming(true)];
  for (const after of outcomes) {
    const difference = differenceOf(before, after, shape.appId);
    if (!difference) continue;
    const certain = outcomes[0] === outcomes[1] && (difference.certain ?? true);
    return {
      ...difference,
      certain,
      before: before?.route.id ?? null,
      after: after?.route.id ?? null,
    };
  }
  return undefined;
}

/** The shapes that the new routes treat differently. Nothing is called and no script is run. */
export async function replay(shapes: readonly SeenRequest[], before: Outlines, after: Outlines) {
  const [matchOld, matchNew] = [await matcherOf(before), await matcherOf(after)];
  const affected: (SeenRequest & Effect)[] = [];
  for await (const shape of shareTheLoop(shapes)) {
    // An agent may have reported a path that no request can have.
    const effect = await effectOn(shape, matchOld, matchNew).catch(() => undefined);
    if (effect) affected.push({ ...shape, ...effect });
  }
  return affected;
}
