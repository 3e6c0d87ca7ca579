import {
  appSchema,
  configSchema,
  findDuplicateIds,
  formatPath,
  isRecord,
  itemAt,
  parsePart,
  type App,
  type Config,
  type Problem,
} from '@portico/config';
import type { Slicer } from './slicer.js';

/** A config without its routes. */
export type Head = Omit<Config, 'routes'>;

export interface ParsedHead {
  head: Head;
  problems: Problem[];
}

const headSchema = configSchema.omit({ routes: true, apps: true });

/** Leaves out the entry, or else the section, that a problem lies in. */
function without(document: Record<string, unknown>, problems: readonly Problem[]) {
  const rest: Record<string, unknown> = { ...document };
  for (const { path } of problems) {
    const [section, key] = path.map(String);
    if (section === undefined) continue;
    const entries = rest[section];
    if (key === undefined || !isRecord(entries)) delete rest[section];
    else rest[section] = Object.fromEntries(Object.entries(entries).filter(([id]) => id !== key));
  }
  return rest;
}

/** A problem names its item apart from its message, which so needs only the path within it. */
function withinItem(problem: Problem, document: unknown): Problem {
  const { path, message } = problem;
  const item = formatPath(path.slice(0, 2));
  if (!itemAt(document, path) || !message.startsWith(item)) return problem;
  return { ...problem, message: message.slice(item.length).replace(/^(?:\.|: )/, '') };
}

async function parseApps(written: unknown, problems: Problem[], slicer: Slicer): Promise<App[]> {
  if (!Array.isArray(written)) {
    problems.push({ severity: 'error', path: ['apps'], message: 'apps: expected a list' });
    return [];
  }
  const apps: App[] = [];
  for (const [index, entry] of written.entries()) {
    const parsed = parsePart(appSchema, entry, ['apps', index]);
    if (parsed.value) apps.push(parsed.value);
    problems.push(...parsed.problems);
    if (slicer.due) await slicer.pause();
  }
  for (const problem of findDuplicateIds(written, 'apps')) problems.push(problem);
  return apps;
}

/** Parses what it can, so that the routes are checked too and all problems come at once. */
export async function parseHead(
  document: Record<string, unknown>,
  slicer: Slicer,
): Promise<ParsedHead> {
  const { routes: _routes, apps: writtenApps = [], ...sections } = document;
  const parsed = parsePart(headSchema, sections, []);
  const problems = parsed.problems.map((problem) => withinItem(problem, document));
  const usable =
    parsed.value ??
    headSchema.safeParse({ ...without(sections, problems), portico: 1 }).data ??
    headSchema.parse({ portico: 1 });
  const apps = await parseApps(writtenApps, problems, slicer);
  return { head: { ...usable, apps }, problems };
}
