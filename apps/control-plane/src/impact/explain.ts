import { CONFIG_FORMAT, substituteVariables } from '@portico/config';
import {
  checkConfig,
  explainRequest,
  type Explanation,
  type SampleRequest,
  type Table,
} from '@portico/gateway';
import { concernsGroup } from '@portico/protocol';
import { badInput } from '../platform.js';
import { admits } from '../releases/items/app-access.js';
import type { ExplainArgs, RequestExplanation } from './impact.types.js';
import { compileMatcher, type Outlines, type RouteOutline } from './route-outlines.js';

const MOST_LISTED = 50;

function explainWith(table: Table, { method, url, headers }: ExplainArgs): Promise<Explanation> {
  const lines = new Map<string, string[]>();
  for (const { name, value } of headers ?? []) lines.set(name, [...(lines.get(name) ?? []), value]);
  const request: SampleRequest = { method, url, headers: Object.fromEntries(lines) };
  return explainRequest(table, request).catch((error: Error) => {
    throw badInput(error.message, 'url');
  });
}

/** Hides what is still a variable: a secret or an agent's. A filter would take it for a capture. */
const masked = (value: unknown) => substituteVariables(value, () => '***').document;

/** The route alone, with its filters. Undefined if they need a plugin or a hidden value. */
async function compileWhole({ sections }: Outlines, { route }: RouteOutline) {
  const policies = masked(sections.policies);
  const routes = [{ ...route, filters: masked(route.filters) }];
  const document = { ...sections, portico: CONFIG_FORMAT, policies, routes };
  const { table } = await checkConfig(document, { origin: 'release' });
  return table?.routes.length ? table : undefined;
}

/** Which route takes a request, why others do not, and what it would send on. */
export async function explain(all: Outlines, args: ExplainArgs): Promise<RequestExplanation> {
  const { agentGroup } = args;
  const served = [...all.routes].filter(
    ([, { route }]) => !agentGroup || concernsGroup(route.agentGroups, agentGroup),
  );
  const known = served.filter(([, { route }]) => !JSON.stringify(route.predicates).includes('${'));
  const matcher = await compileMatcher(
    { ...all, routes: new Map(known) },
    ({ predicates }) => predicates,
  );
  const match = await explainWith(matcher, args);
  const winner = match.route && all.routes.get(match.route.id)!;
  const whole = winner && (await compileWhole(all, winner));
  const course = whole ? await explainWith(whole, args) : winner ? undefined : match;

  const tried = new Set(matcher.routes.map(({ route }) => route.id));
  const lists = winner?.apps ?? [];
  return {
    routeId: winner?.route.id ?? null,
    uri: winner?.route.uri ?? null,
    apps: lists.length > 0 ? [...new Set(lists.flat())].filter((id) => admits(lists, id)) : null,
    variables: match.route?.variables ?? {},
    nearMisses: match.nearMisses,
    untried: served
      .map(([id]) => id)
      .filter((id) => !tried.has(id))
      .slice(0, MOST_LISTED),
    filters: course?.filters,
    upstream: course?.upstream,
    answer: course?.answer,
  };
}
