// Value schemas shared by the model and by predicate and filter arguments. Shortcuts and foreign
// files give every value as text, so each schema takes the text form too. Parsing a parsed value
// changes nothing. `format` tells the console which input to show.
import { z } from 'zod';
import { splitAtCommas } from '../steps.js';

const MILLISECONDS: Record<string, number> = {
  ns: 1e-6,
  us: 1e-3,
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
};
const BYTES: Record<string, number> = { b: 1, kb: 2 ** 10, mb: 2 ** 20, gb: 2 ** 30, tb: 2 ** 40 };
const ISO_DURATION = /^p(?=.)(?:(\d+)d)?(?:t(?=.)(?:(\d+)h)?(?:(\d+)m)?(?:(\d+(?:\.\d+)?)s)?)?$/;

function parseQuantity(written: string, units: Record<string, number>): number | undefined {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/.exec(written) ?? [];
  if (amount === undefined) return undefined;
  if (!unit) return Number(amount);
  return Object.hasOwn(units, unit) ? Number(amount) * units[unit]! : undefined;
}

/** Milliseconds from `500ms`, `5s`, `10m`, `1h`, `1d`, `PT5S` or a bare number. */
export function parseDuration(value: string | number): number | undefined {
  const written = String(value).trim().toLowerCase();
  const iso = ISO_DURATION.exec(written);
  if (!iso) return parseQuantity(written, MILLISECONDS);
  return ['d', 'h', 'm', 's'].reduce(
    (total, unit, index) => total + Number(iso[index + 1] ?? 0) * MILLISECONDS[unit]!,
    0,
  );
}

/** Bytes from `10B`, `64KB`, `5MB`, `1GB` (powers of 1024) or a bare number. */
export function parseSize(value: string | number): number | undefined {
  const bytes = parseQuantity(String(value).trim().toLowerCase(), BYTES);
  return bytes === undefined ? undefined : Math.floor(bytes);
}

const scalar = z.union([z.string(), z.number(), z.boolean()], {
  error: (issue) =>
    issue.input === undefined || issue.input === null
      ? 'a value is required'
      : 'expected a single value, not a list or map',
});

/** Messages reach logs, and the usual slips with a secret are a bad URL and a final line break. */
function shown(written: string): string {
  if (/[\r\n]/.test(written)) return 'text with a line break';
  return `"${written.replace(/(?<=\/\/)\S*@/, '***@')}"`;
}

/** A schema that reads one scalar with `parse`, which returns undefined to refuse it. */
export function scalarOf<T>(
  format: string,
  expected: string,
  parse: (written: string) => T | undefined,
) {
  return scalar
    .transform((value, context) => {
      const parsed = parse(String(value));
      if (parsed !== undefined) return parsed;
      context.addIssue({
        code: 'custom',
        message: `expected ${expected}, got ${shown(String(value))}`,
      });
      return z.NEVER;
    })
    .meta({ format });
}

export const text = scalarOf('text', 'text', (written) => written);
export const nonEmptyText = scalarOf('text', 'some text', (written) => written || undefined);
export const duration = scalarOf('duration', 'a duration such as 500ms or 5s', parseDuration);
export const size = scalarOf('size', 'a size such as 64KB or 5MB', parseSize);

export const flag = scalarOf('flag', 'true or false', (written) => {
  if (/^(true|yes|on|1(\.0)?)$/i.test(written.trim())) return true;
  return /^(false|no|off|0(\.0)?)$/i.test(written.trim()) ? false : undefined;
});

function numberOf(format: string, kind: string, shape: RegExp, min: number, max: number) {
  const from = min === Number.MIN_SAFE_INTEGER ? '' : ` from ${min}`;
  const to = max === Number.MAX_SAFE_INTEGER ? '' : ` to ${max}`;
  return scalarOf(format, kind + from + to, (written) => {
    const value = Number(written);
    return shape.test(written.trim()) && value >= min && value <= max ? value : undefined;
  });
}

export function integer(min = Number.MIN_SAFE_INTEGER, max = Number.MAX_SAFE_INTEGER) {
  // Data tools write 3.0 for 3. More zeros could be thousands, as in 1.000.
  return numberOf('integer', 'a whole number', /^[+-]?\d+(\.0)?$/, min, max);
}

export function decimal(min = Number.MIN_SAFE_INTEGER, max = Number.MAX_SAFE_INTEGER) {
  return numberOf('decimal', 'a number', /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i, min, max);
}

/** One of the names, whatever its case, dashes and underscores. */
export function oneOf<const T extends string>(names: readonly T[]) {
  const loosen = (name: string) => name.toLowerCase().replace(/[-_\s]/g, '');
  return scalarOf('choice', `one of ${names.join(', ')}`, (written) =>
    names.find((name) => loosen(name) === loosen(written)),
  ).meta({ format: 'choice', choices: names });
}

/** A list, or a single value standing for a list of one. */
export function listOf<T extends z.ZodType>(item: T) {
  return z.preprocess(
    (value) => (Array.isArray(value) || value === undefined ? value : [value]),
    z.array(item),
  );
}

/** A list, or its items in one comma-separated text. */
export function commaListOf<T extends z.ZodType>(item: T) {
  const split = (value: unknown) =>
    typeof value === 'string' ? splitAtCommas(value) : [value].flat();
  return z.preprocess((value) => (value === undefined ? value : split(value)), z.array(item));
}

export const headerName = scalarOf('text', 'a header name', (written) =>
  /^[\w!#$%&'*+.^`|~-]+$/.test(written) ? written : undefined,
);

export const headerValue = scalarOf('text', 'a header value on one line', (written) =>
  /[^\t -~\u0080-\u{10ffff}]/u.test(written) ? undefined : written,
);

/** The id of a route, service or other item. */
export const itemId = scalarOf('text', 'an id of 1 to 200 printable characters', (written) =>
  /^\P{Cc}{1,200}$/u.test(written) && written !== '__proto__' ? written : undefined,
);
