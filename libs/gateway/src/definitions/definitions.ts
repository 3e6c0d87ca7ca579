import type { Config, Shortcut } from '@portico/config';
import type { z } from 'zod';
import type { CompileContext } from '../compile/context.js';
import type { Exchange } from '../exchange/exchange.js';
import type { PredicateHints } from '../routing/hints.js';
import type { MaybePromise } from './maybe-promise.js';

export interface Predicate extends PredicateHints {
  /** One that throws counts as false. */
  test(exchange: Exchange): MaybePromise<boolean>;
}

export interface PhaseFilter {
  /** Changes the request, or ends its way in with `exchange.respond` or `exchange.fail`. */
  onRequest?(exchange: Exchange): MaybePromise<void>;
  /** After the response headers and before the body, in reverse order. Not run for a failure. */
  onResponse?(exchange: Exchange, response: NonNullable<Exchange['response']>): MaybePromise<void>;
  /** True runs `onResponse` also on a final answer of a later filter, such as a redirect. */
  seesFinalResponse?: boolean;
  /** For validation: a limit that counts by the verified caller, as told or for want of a key. */
  countsByCaller?: 'stated' | 'default';
  around?: undefined;
}

export interface AroundFilter {
  /**
   * `next` runs the later filters and the target, and never rejects: afterwards the exchange has a
   * `response` or a `failure`. To run it again, first restore an `exchange.checkpoint()`.
   */
  around(exchange: Exchange, next: () => Promise<void>): Promise<void>;
  onRequest?: undefined;
  onResponse?: undefined;
  seesFinalResponse?: undefined;
  countsByCaller?: undefined;
}

export type Filter = PhaseFilter | AroundFilter;

/** Where a route's `uri` leads. It gives the exchange a response or failure, then calls `done`. */
export interface Target {
  send(exchange: Exchange, done: () => void): void;
  /** Runs before the route's filters. */
  prepare?(exchange: Exchange): void;
}

/** Validation, the console's form and the reference page all come from this one object. */
export interface StepDefinition<Compiled, Args extends z.ZodType = z.ZodType> {
  readonly name: string;
  readonly summary: string;
  /** As it would stand in a route's list, in YAML. */
  readonly example: string;
  readonly shortcut?: Shortcut;
  /** Values may arrive as text: build it from the value schemas of `@portico/config`. */
  readonly args?: Args;
  /** Runs once per route and release, also just to validate, so it must start nothing. */
  compile(args: z.output<Args>, context: CompileContext): MaybePromise<Compiled>;
}

export type PredicateDefinition = StepDefinition<Predicate>;
export type FilterDefinition = StepDefinition<Filter>;

export function definePredicate<Args extends z.ZodType>(
  definition: StepDefinition<Predicate, Args>,
): StepDefinition<Predicate, Args> {
  return definition;
}

export function defineFilter<Args extends z.ZodType>(
  definition: StepDefinition<Filter, Args>,
): StepDefinition<Filter, Args> {
  return definition;
}

/** A filter on every route. */
export interface GlobalFilterDefinition {
  readonly name: string;
  /** A route's own filters count 1, 2, 3…; on a tie the global filter goes first. */
  readonly order: number;
  /** Also runs for requests that match no route, on their way to the 404. */
  readonly unrouted?: boolean;
  /** Runs once per release. Undefined leaves the filter out. */
  compile(context: CompileContext): MaybePromise<Filter | undefined>;
}

export function defineGlobalFilter(definition: GlobalFilterDefinition): GlobalFilterDefinition {
  return definition;
}

/** A kind of route `uri`. */
export interface SchemeDefinition {
  /** In lower case, without the colon. */
  readonly schemes: readonly string[];
  compile(uri: string, context: CompileContext): MaybePromise<Target>;
}

export function defineScheme(definition: SchemeDefinition): SchemeDefinition {
  return definition;
}

export type NamedSection = Exclude<
  keyof Config,
  'portico' | 'server' | 'policies' | 'apps' | 'routes'
>;

/** Compiles each entry of a config section once, for all the routes that name it. */
export interface PartDefinition<Compiled = unknown, Section extends NamedSection = NamedSection> {
  readonly section: Section;
  /** What one entry is called in messages, such as `service`. */
  readonly noun: string;
  compile(
    value: Config[Section][string],
    id: string,
    context: CompileContext,
  ): MaybePromise<Compiled>;
}

export function definePart<Compiled, Section extends NamedSection>(
  definition: PartDefinition<Compiled, Section>,
): PartDefinition<Compiled, Section> {
  return definition;
}
