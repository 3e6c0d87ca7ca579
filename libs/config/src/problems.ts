import type { z } from 'zod';

export type ConfigPath = readonly (string | number)[];

export interface SourceLocation {
  file: string;
  line?: number;
  column?: number;
}

export interface Problem extends Partial<SourceLocation> {
  severity: 'error' | 'warning';
  /** Where in the config document, such as `['routes', 0, 'uri']`. */
  path: ConfigPath;
  message: string;
  suggestion?: string;
  /** The item that the problem belongs to, such as `route "orders"`. */
  subject?: string;
}

/** Finds the place in a user's file that a path of the config document came from. */
export type Locate = (path: ConfigPath) => SourceLocation | undefined;

export function hasErrors(problems: readonly Problem[]): boolean {
  return problems.some((problem) => problem.severity === 'error');
}

export function locateProblems(problems: readonly Problem[], locate: Locate): Problem[] {
  return problems.map((problem) =>
    problem.file === undefined ? { ...problem, ...locate(problem.path) } : problem,
  );
}

export function formatPath(path: ConfigPath): string {
  return path
    .map((part) => (typeof part === 'number' ? `[${part}]` : `.${part}`))
    .join('')
    .replace(/^\./, '');
}

/** One line in the style of a compiler: `file:line:column: error: route "a": message`. */
export function formatProblem(problem: Problem): string {
  const place = [problem.file, problem.line, problem.column].filter((part) => part !== undefined);
  const parts = [place.join(':'), problem.severity, problem.subject, problem.message];
  const line = parts.filter(Boolean).join(': ');
  return problem.suggestion ? `${line}. ${problem.suggestion}` : line;
}

export function problemsFromIssues(
  issues: readonly z.core.$ZodIssue[],
  base: ConfigPath = [],
): Problem[] {
  return issues.flatMap((issue): Problem[] => {
    const inner = issue.path.map((part) => (typeof part === 'symbol' ? String(part) : part));
    const path = [...base, ...inner];
    const field = inner.length > 0 ? `${formatPath(inner)}: ` : '';
    if (issue.code !== 'unrecognized_keys') {
      return [{ severity: 'error', path, message: field + issue.message }];
    }
    return issue.keys.map((key) => ({
      severity: 'error',
      path: [...path, key],
      message: `${field}unknown key "${key}"`,
    }));
  });
}

const COUNTED: Record<string, string> = { string: 'character', array: 'item' };

function describeBound(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== 'too_small' && issue.code !== 'too_big') return undefined;
  const [bound, inclusive, exclusive] =
    issue.code === 'too_small'
      ? [issue.minimum, 'at least', 'more than']
      : [issue.maximum, 'at most', 'less than'];
  const noun = COUNTED[issue.origin];
  if (!noun && issue.origin !== 'number') return undefined;
  const unit = noun ? ` ${noun}${bound === 1 ? '' : 's'}` : '';
  const relation = issue.exact ? 'exactly' : issue.inclusive ? inclusive : exclusive;
  return `expected ${relation} ${bound}${unit}`;
}

/** Options for `safeParse` that word a missing value as such, and a bound without symbols. */
export const plainWording: z.core.ParseContext<z.core.$ZodIssue> = {
  error: (issue) => (issue.input === undefined ? 'a value is required' : describeBound(issue)),
};
