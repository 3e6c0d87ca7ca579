/** One call of a script. All of it runs in a world of its own, which is then thrown away. */
export interface ScriptJob {
  /** Runs first: the helpers that the script may use. */
  setup?: string;
  /** The tenant's script. */
  source: string;
  /** An expression for the function that is then given `input`, and returns text. */
  entry: string;
  input: string;
  /** An expression for the lines that the script has printed, which is read if it throws. */
  printed?: string;
}

export interface SandboxLimits {
  /** Milliseconds for one job. */
  timeout: number;
  /** Bytes for one job, the interpreter's own included. At least 16 MB. */
  memory: number;
  /** The most jobs at a time. */
  threads: number;
}

export interface ScriptRunner {
  /** Rejects with a `SandboxError`, or with the signal's reason. */
  run(job: ScriptJob, signal?: AbortSignal): Promise<string>;
}

export type SandboxFault = 'threw' | 'timeout' | 'memory' | 'busy' | 'unavailable';

export class SandboxError extends Error {
  constructor(
    readonly fault: SandboxFault,
    message: string,
    /** The lines of the script's own stack. */
    readonly frames: readonly string[] = [],
    /** What it had printed until then. */
    readonly printed: readonly string[] = [],
  ) {
    super(message);
  }
}

export function overLimit(
  fault: 'timeout' | 'memory',
  limits: Omit<SandboxLimits, 'threads'>,
): SandboxError {
  const limit =
    fault === 'timeout' ? `${limits.timeout} ms` : `${Math.round(limits.memory / 2 ** 20)} MB`;
  return new SandboxError(fault, `the script is over the limit of ${limit}`);
}

/** What a thread says. It is `ready` once, and then answers each job. */
export type ThreadMessage =
  | { type: 'ready'; clock: string | undefined }
  | { type: 'done'; output: string }
  | { type: 'threw'; message: string; frames: string[]; printed?: string[] }
  | { type: 'timeout' | 'memory' };
