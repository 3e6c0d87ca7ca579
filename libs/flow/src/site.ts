import {
  formatPath,
  type ConfigPath,
  type Flow,
  type NodeOutline,
  type Outline,
  type Problem,
} from '@portico/config';
import { messageOf } from './errors.js';
import type { FlowEnvironment } from './seams.js';

export interface FlowProblem extends Problem {
  /** What it was made of, if that was thrown. */
  thrown?: unknown;
}

/** One flow while it is being compiled. */
export interface Build {
  readonly flow: Flow;
  readonly outline: Outline;
  readonly environment: FlowEnvironment;
  /** Their paths start below the flow. */
  readonly problems: FlowProblem[];
  /** The texts of the secret resources that the flow reads. */
  readonly secrets: Set<string>;
}

/** A place in a flow's definition, to which problems are reported. */
export class Site {
  constructor(
    readonly build: Build,
    readonly path: ConfigPath = [],
    readonly node?: NodeOutline,
  ) {}

  get settings(): Flow['settings'] {
    return this.build.flow.settings;
  }

  at(...keys: ConfigPath): Site {
    return new Site(this.build, [...this.path, ...keys], this.node);
  }

  ofNode(node: NodeOutline): Site {
    return new Site(this.build, node.configPath, node);
  }

  error(message: string, suggestion?: string): undefined {
    this.report('error', message, suggestion);
  }

  warn(message: string, suggestion?: string): undefined {
    this.report('warning', message, suggestion);
  }

  /** For what could also be left to go wrong in a call: an error unless the flow is not strict. */
  doubt(message: string, suggestion?: string): undefined {
    this.report(this.settings.strict ? 'error' : 'warning', message, suggestion);
  }

  /** Makes a problem of what was thrown, with its `suggestion` if it has one. */
  refuse(error: unknown): undefined {
    const { suggestion } = (error ?? {}) as { suggestion?: string };
    this.report('error', messageOf(error), suggestion).thrown = error;
  }

  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      return this.refuse(error);
    }
  }

  private report(severity: Problem['severity'], message: string, suggestion?: string): FlowProblem {
    const { path } = this;
    const placed = path.length > 0 ? `${formatPath(path)}: ${message}` : message;
    const problem = { severity, path, message: placed, suggestion };
    this.build.problems.push(problem);
    return problem;
  }
}
