import {
  checkDocumentSize,
  findDuplicateIds,
  hasErrors,
  isRecord,
  nameSubjects,
  parsePart,
  routeSchema,
  withoutEmptySections,
  type Problem,
} from '@portico/config';
import { compileApps, type CompiledApps } from '../apps/app-directory.js';
import { checkFilter } from '../definitions/shapes.js';
import { Table } from '../pipeline/table.js';
import { Router } from '../routing/router.js';
import { Forwarding } from '../upstreams/forwarding.js';
import { createSender } from '../upstreams/sender.js';
import { Build, type BuildInputs } from './build.js';
import { warnOfUnknownCauses } from './error-causes.js';
import { parseHead } from './head.js';
import {
  compileDefaultFilters,
  compileRoute,
  type CompiledRoute,
  type GlobalFilter,
} from './route.js';
import { Slicer } from './slicer.js';

export interface Compilation {
  problems: Problem[];
  /** Absent when any problem is an error. */
  result?: { table: Table; apps: CompiledApps; build: Build };
}

function findOperatorSections(document: Record<string, unknown>): Problem[] {
  const reasons = {
    server: "server settings are the agent operator's, so a release cannot carry them",
    apps: 'apps reach agents apart from releases, so a release cannot carry them',
  };
  return Object.entries(reasons)
    .filter(([section]) => section in document)
    .map(([section, message]) => ({ severity: 'error', path: [section], message }));
}

async function compileParts(build: Build): Promise<void> {
  for (const definition of build.runtime.registry.parts) {
    const { section } = definition;
    for (const [id, value] of Object.entries(build.head[section])) {
      const source = JSON.stringify([section, id, value]);
      const unit = await build.unit(source, [section, id], `${section}:${id}`, (context) =>
        definition.compile(value, id, context),
      );
      build.addPart(section, id, unit);
    }
  }
}

async function compileGlobalFilters(build: Build): Promise<GlobalFilter[]> {
  const filters: GlobalFilter[] = [];
  for (const [index, definition] of build.runtime.registry.globalFilters.entries()) {
    const { name, order, unrouted = false } = definition;
    const unit = await build.unit(`global:${index}`, [], `global:${name}`, async (context) => {
      const filter = await definition.compile(context);
      if (filter)
        await context.at({ label: `global filter ${name}` }).attempt(() => checkFilter(filter));
      return filter;
    });
    build.globalFilterUnits.push(unit);
    if (unit.compiled) filters.push({ name, order, unrouted, filter: unit.compiled });
  }
  return filters;
}

/** Checks the policies by themselves, so that their problems show with no route as well. */
async function compilePolicies(build: Build): Promise<Forwarding | undefined> {
  const unit = await build.unit('policies', [], 'policies', async (context) => {
    warnOfUnknownCauses(context);
    await compileDefaultFilters(context);
    await context.at({ path: ['policies', 'upstream'] }).attempt(createSender);
    return context.at({ path: ['policies', 'forwarding'] }).attempt(Forwarding.of);
  });
  return unit.compiled;
}

async function compileRoutes(
  build: Build,
  written: unknown,
  globalFilters: readonly GlobalFilter[],
): Promise<CompiledRoute[]> {
  if (!Array.isArray(written)) {
    build.problems.push({
      severity: 'error',
      path: ['routes'],
      message: 'routes: expected a list',
    });
    return [];
  }
  const routes: CompiledRoute[] = [];
  for (const [index, entry] of written.entries()) {
    const unit = await build.unit(
      JSON.stringify(entry),
      ['routes', index],
      'route',
      async (context) => {
        context.dependOnGlobalFilters();
        const { value: route, problems } = parsePart(routeSchema, entry, []);
        for (const problem of problems) context.error(problem.message, problem);
        const served = route && isServed(build, route.agentGroups);
        const compiled = served ? await compileRoute(route, context, globalFilters) : undefined;
        return context.policies.skipInvalidRoutes && context.excuseErrors() ? undefined : compiled;
      },
    );
    if (unit.compiled) routes.push(unit.compiled);
  }
  for (const problem of findDuplicateIds(written, 'routes')) build.problems.push(problem);
  if (build.slicer.due) await build.slicer.pause();
  return routes;
}

function isServed({ options: { agentGroup } }: Build, groups: readonly string[]): boolean {
  return agentGroup === undefined || groups.length === 0 || groups.includes(agentGroup);
}

async function indexRoutes(declared: readonly CompiledRoute[], slicer: Slicer): Promise<Router> {
  const router = new Router();
  const enabled = declared.filter(({ route }) => route.enabled);
  for (const route of enabled.sort((left, right) => left.route.order - right.route.order)) {
    router.add(route);
    if (slicer.due) await slicer.pause();
  }
  return router;
}

/** A problem of a policy is met again by every route that uses it. */
function withoutRepeats(problems: readonly Problem[]): Problem[] {
  const keyOf = (problem: Problem) => JSON.stringify([problem.path, problem.message]);
  return [...new Map(problems.map((problem) => [keyOf(problem), problem])).values()];
}

/** The one step from a document to something that can serve. It starts and changes nothing. */
export async function compileConfig(written: unknown, inputs: BuildInputs): Promise<Compilation> {
  const slicer = new Slicer();
  const refusal = checkDocumentSize(written, inputs.options.limits);
  if (refusal.length > 0 || !isRecord(written)) return { problems: refusal };
  const document = withoutEmptySections(written);
  if (slicer.due) await slicer.pause();
  const build = new Build(inputs, document, await parseHead(document, slicer), slicer);
  if (inputs.options.origin === 'release') build.problems.push(...findOperatorSections(document));

  const apps = await compileApps(build.head.apps, build.runtime.registry, slicer);
  for (const problem of apps.problems) build.problems.push(problem);
  await compileParts(build);
  const forwarding = await compilePolicies(build);
  const globalFilters = await compileGlobalFilters(build);
  const routes = forwarding ? await compileRoutes(build, document.routes ?? [], globalFilters) : [];

  const problems = nameSubjects(withoutRepeats(build.problems), document);
  if (!forwarding || build.failed || hasErrors(problems)) return { problems };
  const config = { ...build.head, routes: routes.map(({ route }) => route) };
  const router = await indexRoutes(routes, slicer);
  const table = new Table(config, router, globalFilters, forwarding, build.runtime.registry);
  return { problems, result: { table, apps: apps.compiled, build } };
}
