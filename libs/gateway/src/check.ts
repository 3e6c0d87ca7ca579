import {
  isRecord,
  nameSubjects,
  type Config,
  type Problem,
  type StepDescription,
} from '@portico/config';
import type { CompileOptions } from './compile/build.js';
import { compileConfig } from './compile/compile.js';
import type { Runtime } from './compile/context.js';
import type { Plugin } from './definitions/plugin.js';
import type { Table } from './pipeline/table.js';
import { createRuntime, type GatewayOptions } from './runtime.js';

export type CheckOptions = CompileOptions & Pick<GatewayOptions, 'plugins' | 'allow'>;

export interface CheckResult {
  problems: Problem[];
  /** Both are absent when any problem is an error. */
  config?: Config;
  /** Good for matching routes. Nothing in it has been started. */
  table?: Table;
}

export function writtenRouteIds(document: unknown): string[] {
  const routes: unknown[] =
    isRecord(document) && Array.isArray(document.routes) ? document.routes : [];
  return routes.map((route) => (isRecord(route) ? String(route.id) : ''));
}

/**
 * The warnings about a config as a whole, with paths into the document that has these routes. A
 * table may lack some of them, or have more, of which nothing is said.
 */
export async function inspectTable(
  table: Table,
  { registry }: Runtime,
  routeIds: readonly string[],
): Promise<Problem[]> {
  const found: Problem[][] = [];
  for (const inspect of registry.plugins.flatMap((plugin) => plugin.inspections ?? []))
    found.push(await inspect(table));
  const positions = new Map(routeIds.map((id, position) => [id, position]));
  return found.flat().flatMap((problem) => {
    const [section, index] = problem.path;
    const route = section === 'routes' && table.config.routes[Number(index)];
    if (!route) return problem;
    const position = positions.get(route.id);
    return position === undefined ? [] : { ...problem, path: problem.path.with(1, position) };
  });
}

/** Compiles a document just as an agent would, with no side effect. */
export async function checkConfig(document: unknown, options: CheckOptions): Promise<CheckResult> {
  const runtime = createRuntime(options);
  const { problems, result } = await compileConfig(document, { runtime, options });
  if (!result) return { problems };
  const { table, apps } = result;
  runtime.apps.replace(apps);
  const warnings = await inspectTable(table, runtime, writtenRouteIds(document));
  return {
    problems: problems.concat(nameSubjects(warnings, document)),
    config: table.config,
    table,
  };
}

/** The built-in predicates and filters, and those of these plugins. */
export function describeSteps(plugins?: readonly Plugin[]): StepDescription[] {
  return createRuntime({ plugins }).registry.describeSteps();
}
