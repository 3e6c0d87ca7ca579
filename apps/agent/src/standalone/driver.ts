import path from 'node:path';
import { formatProblem, hasErrors, isRecord, nameSubjects, type Problem } from '@portico/config';
import { checkConfig, Slicer, writtenRouteIds, type Plugin } from '@portico/gateway';
import { invalidFile, messageOf } from '../errors.js';
import type { FileSource } from '../options.js';
import type { ConfigDriver, DriverContext, Extension } from '../serving.js';
import { SourceReader } from './reader.js';
import { fingerprint, nextChange, sameFingerprints, type Fingerprints } from './watch.js';
import type { InspectionHandlers } from './worker-side.js';

export interface StandaloneContext extends DriverContext {
  plugins: readonly Plugin[];
  /** A version of the file had errors before it could be offered to the workers. */
  onUnreadable(): void;
}

type Version = Awaited<ReturnType<SourceReader['read']>>;

class ConfigFile {
  /** Taken before the files were read, so that a change during a load is seen afterwards. */
  marks: Fingerprints;
  private readonly reader = new SourceReader();
  private workers: Promise<Extension<InspectionHandlers>> | undefined;
  /** The version that has just gone live. */
  private uninspected: Version | undefined;

  constructor(
    private readonly source: FileSource,
    private readonly context: StandaloneContext,
  ) {
    this.marks = new Map([[source.file, '']]);
  }

  async load(): Promise<Problem[]> {
    const source = await this.readSteadily();
    try {
      const problems = await source.locate(await this.offer(source));
      if (!hasErrors(problems)) this.uninspected = source;
      return problems;
    } finally {
      if (!this.uninspected) await source.release();
    }
  }

  /** The warnings about the last version as a whole. It serves already, so nothing waits for them. */
  async inspect(): Promise<Problem[]> {
    const source = this.uninspected;
    if (!source) return [];
    this.uninspected = undefined;
    try {
      this.workers ??= this.context.serving.extend(new URL('./worker-side.js', import.meta.url));
      const found = await (await this.workers).askOne('inspect', writtenRouteIds(source.document));
      return await source.locate(nameSubjects(found, source.document));
    } finally {
      await source.release();
    }
  }

  private async offer({ document, problems }: Version): Promise<Problem[]> {
    const options = {
      origin: 'file',
      baseDirectory: path.dirname(path.resolve(this.source.file)),
    } as const;
    if (hasErrors(problems)) this.context.onUnreadable();
    if (document === undefined) return problems;
    // A file with errors of its own is compiled all the same, to report everything at once.
    const compiled = hasErrors(problems)
      ? await checkConfig(document, { ...options, plugins: this.context.plugins })
      : await this.context.serving.apply(document, options);
    if (isRecord(document) && Object.keys(document.callbacks ?? {}).length > 0)
      this.context.callbacks.watchNeighbours();
    return [...problems, ...compiled.problems];
  }

  /** Reads again if a file changed meanwhile, so that old and new are never mixed. */
  private async readSteadily() {
    const { catalog } = this.context.serving;
    const { file, ...options } = this.source;
    for (;;) {
      const before = await fingerprint(this.marks.keys());
      this.marks = before;
      const source = await this.reader.read(file, { env: process.env, ...options, catalog }, [
        ...before.keys(),
      ]);
      const after = await fingerprint(before.keys());
      if (!sameFingerprints(before, after)) continue;
      this.marks = new Map([...(await fingerprint(source.files)), ...before]);
      return source;
    }
  }
}

/** Serves a file, and each later version of it that is valid. */
export async function startStandalone(
  context: StandaloneContext,
  source: FileSource,
): Promise<ConfigDriver> {
  const { log } = context;
  const { file } = source;
  const config = new ConfigFile(source, context);
  const report = (problems: readonly Problem[]) => {
    for (const problem of problems) {
      log[problem.severity === 'error' ? 'error' : 'warn'](formatProblem(problem));
    }
  };

  const first = await config.load();
  if (hasErrors(first)) throw invalidFile(file, first);
  report(first);

  const stopping = new AbortController();
  async function inspect(): Promise<void> {
    try {
      const warnings = await config.inspect();
      const slicer = new Slicer();
      for (const warning of warnings) {
        report([warning]);
        if (slicer.due) await slicer.pause();
      }
    } catch (error) {
      if (!stopping.signal.aborted)
        log.warn(`${file} could not be checked as a whole: ${messageOf(error)}`);
    }
  }
  async function follow(): Promise<void> {
    await inspect();
    while (await nextChange(config.marks, stopping.signal)) {
      const problems = await config
        .load()
        .catch((error: unknown): Problem[] => [
          { severity: 'error', path: [], file, message: messageOf(error) },
        ]);
      report(problems);
      if (hasErrors(problems))
        log.error(`${file} was not reloaded; the last good config still serves.`);
      else log.info(`Reloaded ${file}.`);
      await inspect();
    }
  }
  void follow();
  return { close: async () => stopping.abort() };
}
