import type { App, Problem } from '@portico/config';
import type { Topic } from '../coordinator.js';
import type { Exchange } from '../exchange/exchange.js';
import type { Table } from '../pipeline/table.js';
import type {
  FilterDefinition,
  GlobalFilterDefinition,
  PartDefinition,
  PredicateDefinition,
  SchemeDefinition,
} from './definitions.js';
import type { MaybePromise } from './maybe-promise.js';

/** Functions that a config names, by what they are for. */
export interface NamedFunctions {
  /** The key of a rate limit; undefined when the request has none. */
  keyResolvers: (exchange: Exchange) => MaybePromise<string | number | bigint | null | undefined>;
  /** Gets a decompressed body and returns the new one. */
  bodyFunctions: (body: Buffer, exchange: Exchange) => MaybePromise<Buffer | string>;
  /** Gets a decompressed request body and says whether the route takes it. */
  bodyPredicates: (body: Buffer, exchange: Exchange) => MaybePromise<boolean>;
  /** Checks an app whose `auth` is `custom`. Returns true, or the message of the refusal. */
  appChecks: (app: App, exchange: Exchange) => MaybePromise<true | string>;
  /** Named by path. Answers a `forward:` that no route takes, with `exchange.respond`. */
  handlers: (exchange: Exchange) => MaybePromise<void>;
}

export type FunctionTables = {
  readonly [Kind in keyof NamedFunctions]?: Readonly<Record<string, NamedFunctions[Kind]>>;
};

/** What a module adds to the gateway. The built-ins are plugins too. */
export interface Plugin extends FunctionTables {
  readonly name: string;
  readonly predicates?: readonly PredicateDefinition[];
  readonly filters?: readonly FilterDefinition[];
  readonly globalFilters?: readonly GlobalFilterDefinition[];
  readonly schemes?: readonly SchemeDefinition[];
  /** Compiled in this order, before the routes; a part may use the parts before it. */
  readonly parts?: readonly PartDefinition[];
  readonly topics?: readonly Topic<never, unknown>[];
  /** Look over a whole compiled config for warnings. Their paths lead into `table.config`. */
  readonly inspections?: readonly ((table: Table) => MaybePromise<Problem[]>)[];
}

export function definePlugin(plugin: Plugin): Plugin {
  return plugin;
}
