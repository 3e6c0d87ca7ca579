// What RateLimit, Quota and ConcurrencyLimit share: whose calls are counted together.
import { commaListOf, flag, listOf, nonEmptyText, oneOf, type Route } from '@portico/config';
import { compileAddressList } from '@portico/patterns';
import { z } from 'zod';
import type { CompileContext } from '../compile/context.js';
import type { Filter } from '../definitions/definitions.js';
import { andThen, type MaybePromise } from '../definitions/maybe-promise.js';
import type { Exchange } from '../exchange/exchange.js';
import type { Failure } from '../exchange/failure.js';
import { atArgument, refusal, regexArgument } from '../routing/arguments.js';
import {
  compileRequestValue,
  isOfVerifiedCaller,
  type RequestValue,
} from '../routing/request-values.js';
import { refuse } from './admission.js';
import { compileConditions, when } from './conditions.js';
import { boundedKey, storeFields } from './store.js';

export const subjectArguments = z.object({
  key: commaListOf(nonEmptyText)
    .default([])
    .describe(
      'Counts apart by route, service, app, ip, host, header:NAME, query:NAME, cookie:NAME…',
    ),
  bucket: nonEmptyText.optional().describe('Routes that give the same name share their counts.'),
  match: nonEmptyText.optional().describe('A regex; other values of the key are not limited.'),
  missingKey: oneOf(['share', 'allow', 'refuse'])
    .default('share')
    .describe('Calls without the key are counted together, not limited, or refused with 403.'),
  when,
  ...storeFields('local'),
  refusal,
});

export function exceptionsWith<Shape extends z.ZodRawShape>(shape: Shape) {
  const common = {
    values: listOf(nonEmptyText).describe('Values of the key; for ip also blocks and ranges.'),
    unlimited: flag.default(false),
  };
  return listOf(z.strictObject({ ...common, ...shape }))
    .default([])
    .describe('Other numbers, or none, for particular values of the key.');
}

type Subject = z.output<typeof subjectArguments>;
type Exception = { values: string[]; unlimited: boolean };

const stepsByIdentity = new WeakMap<Route, Map<string, string[]>>();

/** Names a limit by what it counts, not by its place or numbers, so that releases keep its counts. */
function scopeOf(
  kind: string,
  { bucket, key, match, when: conditions }: Subject,
  context: CompileContext,
) {
  const { route, stepId } = context;
  if (bucket !== undefined || !route) return boundedKey(JSON.stringify([kind, key, { bucket }]));
  const identity = JSON.stringify([kind, key, match, conditions]);
  const known = stepsByIdentity.get(route) ?? new Map<string, string[]>();
  const steps = [...new Set([...(known.get(identity) ?? []), stepId])];
  stepsByIdentity.set(route, known.set(identity, steps));
  const spansRoutes = key.includes('service') && !key.includes('route');
  return boundedKey(
    `${spansRoutes ? '' : JSON.stringify(route.id)}${identity}${steps.indexOf(stepId)}`,
  );
}

function compileKey(selectors: readonly string[], context: CompileContext): RequestValue {
  const parts = atArgument('key', () =>
    selectors.map((each) => compileRequestValue(each, context)),
  );
  if (parts.length <= 1) return parts[0] ?? (() => '*');
  const join = (values: (string | undefined)[]) =>
    values.some(Boolean)
      ? values.map((value = '') => value.replace(/[,\\]/g, '\\$&')).join()
      : undefined;
  return (exchange) => {
    const values = parts.map((read) => read(exchange));
    const isPending = values.some((value) => value instanceof Promise);
    return isPending ? Promise.all(values).then(join) : join(values as (string | undefined)[]);
  };
}

/** Undefined for a value that is not limited. */
function compileRules<Given extends Exception, Rule>(
  { key, match, exceptions }: Subject & { exceptions: Given[] },
  ruleOf: (exception?: Given) => Rule,
): (value: string) => Rule | undefined {
  const usual = ruleOf();
  const pattern = match === undefined ? undefined : regexArgument('match', match);
  const usualFor = (value: string) => (!pattern || pattern.matches(value) ? usual : undefined);
  const rules = exceptions.map((exception) =>
    exception.unlimited ? undefined : ruleOf(exception),
  );
  if (key.join() === 'ip') {
    const lists = atArgument('exceptions', () =>
      exceptions.map(({ values }) => compileAddressList(values)),
    );
    return (value) => {
      const index = lists.findIndex((list) => list.has(value));
      return index < 0 ? usualFor(value) : rules[index];
    };
  }
  const byValue = new Map(
    exceptions
      .flatMap(({ values }, index) => values.map((value) => [value, rules[index]] as const))
      .reverse(),
  );
  return (value) => (byValue.has(value) ? byValue.get(value) : usualFor(value));
}

export interface Limiter<Given, Rule> {
  /** With the period, if it has one: limits of different kinds never share a count. */
  kind: string;
  /** The numbers of the limit itself, or of an exception to it. */
  ruleOf(exception?: Given): Rule;
  admit(exchange: Exchange, key: string, rule: Rule): MaybePromise<void>;
}

export async function compileLimit<Given extends Exception, Rule>(
  args: Subject & { exceptions: Given[] },
  context: CompileContext,
  { kind, ruleOf, admit }: Limiter<Given, Rule>,
): Promise<Filter> {
  const scope = `${scopeOf(kind, args, context)}:`;
  const readKey = compileKey(args.key, context);
  const ruleFor = compileRules(args, ruleOf);
  const applies = await compileConditions(args.when, context);
  const message = `The request has no ${args.key.join(' or ')} to count it by`;
  const keyMissing: Failure = { cause: 'limit-key-missing', status: 403, message };

  function limitBy(exchange: Exchange, value: string | undefined): MaybePromise<void> {
    if (!value && args.missingKey === 'refuse') return refuse(exchange, keyMissing);
    const rule = value || args.missingKey === 'share' ? ruleFor(value ?? '') : undefined;
    return rule === undefined ? undefined : admit(exchange, scope + boundedKey(value ?? ''), rule);
  }

  const limit = (exchange: Exchange) =>
    andThen(readKey(exchange), (value) => limitBy(exchange, value));
  const countsByCaller = args.key.some(isOfVerifiedCaller) ? 'stated' : undefined;
  if (args.when.length === 0) return { onRequest: limit, countsByCaller };
  return {
    countsByCaller,
    onRequest: (exchange) =>
      andThen(applies(exchange), (holds) => (holds ? limit(exchange) : undefined)),
  };
}
