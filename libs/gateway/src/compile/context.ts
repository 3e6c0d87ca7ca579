import type { Config, ConfigPath, Policies, Route, ServerSettings, Step } from '@portico/config';
import type { AppDirectory } from '../apps/app-directory.js';
import type { Coordinator } from '../coordinator.js';
import type {
  Filter,
  NamedSection,
  PartDefinition,
  Predicate,
  Target,
} from '../definitions/definitions.js';
import type { Registry } from '../definitions/registry.js';
import type { Log } from '../log.js';
import type { ProblemDetails } from './config-error.js';

/** What the agent's operator has allowed a config to do beyond serving. */
export interface Permissions {
  /** Read the agent's files. Always so for the operator's own file. */
  readonly files?: boolean;
  readonly groovy?: boolean;
}

/** What lasts as long as the gateway does. */
export interface Runtime {
  readonly log: Log;
  readonly registry: Registry;
  /** Whether it has any beside the built-in ones. */
  readonly hasPlugins: boolean;
  readonly coordinator: Coordinator;
  readonly apps: AppDirectory;
  readonly allow: Permissions;
  /** Whatever else the process offers to plugins, by a name that both sides know. */
  readonly facilities: Readonly<Record<string, unknown>>;
}

/**
 * All that `compile` may know. What it reads here is remembered, and the compiled result is reused
 * in the next release if none of that has changed.
 */
export interface CompileContext {
  readonly runtime: Runtime;
  /** `file` is the operator's own config; `release` comes from a control plane. */
  readonly origin: 'file' | 'release';
  /** True when the result will never serve, as in validation. */
  readonly checkOnly: boolean;
  readonly policies: Policies;
  readonly server: ServerSettings;
  /** Undefined for global filters and parts. */
  readonly route: Route | undefined;
  /** The same for this step in every release, while it keeps its place. For keys of `shared`. */
  readonly stepId: string;

  /** An entry of a config section, as parsed. */
  item<Section extends NamedSection>(
    section: Section,
    id: string,
  ): Config[Section][string] | undefined;
  /** The ids of a config section. */
  ids(section: NamedSection): string[];
  /** A compiled entry of a config section. An unknown id refuses the config. */
  part<Compiled>(definition: PartDefinition<Compiled>, id: string): Compiled;
  /** Refuses a file that does not define this app. A release's apps come apart from it. */
  requireApp(id: string): void;
  /** Compiles any `uri` that a route could have. */
  target(uri: string): Promise<Target>;
  /** Compiles a predicate given as an argument, at `path`. Undefined if it had an error. */
  predicate(step: Step, path: ConfigPath): Promise<Predicate | undefined>;
  /** The same for a filter. */
  filter(step: Step, path: ConfigPath): Promise<Filter | undefined>;
  /** A file beside the config. Refused for a release, unless the agent's operator allows it. */
  readFile(name: string): Buffer;

  /** The one value for this key, kept while releases ask for it: see `SharedThing`. */
  shared<T extends object>(key: string, create: () => T): T;
  /** Runs just before the result first serves: the place to give a shared thing new settings. */
  onActivate(activate: () => void): void;
  warn(message: string, details?: ProblemDetails): void;
  /** Refuses the config and goes on, so that several errors are reported at once. */
  error(message: string, details?: ProblemDetails): void;
}
