// Files are read here, where the files beside them are. The control plane gets a Portico document.
import { basename } from 'node:path';
import {
  formatProblem,
  hasErrors,
  isRecord,
  itemSections,
  ownValue,
  substituteVariables,
  type ConfigPath,
  type Problem,
  type StepDescription,
} from '@portico/config';
import { convertConfigFile, type ConvertedConfig } from '@portico/importers';
import { UsageError } from '../cli-support/errors.js';
import { readingOptions, type FileOptions } from '../cli-support/file-options.js';
import { Refusal, type ApiClient, type RemoteOptions } from './api-client.js';
import { toProblem, type ApiProblem } from './problems.js';

export interface OutgoingOptions extends RemoteOptions, FileOptions {
  prune?: boolean;
  var?: string[];
  secretVar?: string[];
  upstream?: string;
  pathPrefix?: string;
}

function variableOf(written: string, secret: true | undefined) {
  const [name = '', ...rest] = written.split('=');
  const value = rest.length > 0 ? rest.join('=') : process.env[name];
  if (value === undefined)
    throw new UsageError(`${name} is not set in this shell. Give ${name}=value.`);
  return { name, value, secret };
}

async function catalogOf(api: ApiClient): Promise<StepDescription[]> {
  const { stepDefinitions } = await api.ask<{ stepDefinitions: StepDescription[] }>(
    `query ($environment: String!) {
       stepDefinitions(environment: $environment) { kind name summary example shortcut args }
     }`,
  );
  return stepDefinitions.map((step) => ({
    ...step,
    kind: step.kind.toLowerCase() as StepDescription['kind'],
  }));
}

/** A file on its way to `diff` or `apply`, and the problems found on the way. */
export class OutgoingFile {
  private constructor(
    private readonly source: ConvertedConfig,
    readonly input: object,
    private readonly ownProblems: Problem[],
  ) {}

  static async read(api: ApiClient, file: string, options: OutgoingOptions): Promise<OutgoingFile> {
    const { prune = false, upstream, pathPrefix } = options;
    const variables = [
      ...(options.var ?? []).map((each) => variableOf(each, undefined)),
      ...(options.secretVar ?? []).map((each) => variableOf(each, true)),
    ];
    const reading = {
      ...readingOptions(options),
      catalog: await catalogOf(api),
      openApi: { upstream, pathPrefix },
    };
    const source = convertConfigFile(file, reading);
    // Those without a file are about variables unset in this shell, which the environment fills in.
    const problems = source.problems.filter(
      (problem) => source.format !== 'portico' || problem.file,
    );

    if (
      (upstream ?? pathPrefix) !== undefined &&
      source.format !== 'openapi' &&
      !hasErrors(problems)
    ) {
      const message = '--upstream and --path-prefix are ignored, as this is not an OpenAPI file';
      problems.push({ severity: 'warning', path: [], file, message });
    }

    const passedOver = new Set<string>();
    substituteVariables(
      source.portable,
      (name) => {
        if (process.env[name] !== undefined && !variables.some((each) => each.name === name))
          passedOver.add(name);
        return '';
      },
      { defer: (name) => name.startsWith('PORTICO_VAR_') },
    );
    for (const name of passedOver) {
      const message = `${name} is taken from the environment ${options.env}, not from this shell`;
      problems.push({
        severity: 'warning',
        path: [],
        file,
        message,
        suggestion: `Send this one with --var ${name}`,
      });
    }

    const input = {
      text: JSON.stringify(source.portable),
      fileName: basename(file),
      convertedFrom: source.format,
      prune,
      variables,
    };
    const outgoing = new OutgoingFile(source, input, problems);
    if (hasErrors(problems)) outgoing.report([]);
    return outgoing;
  }

  /** Prints these and its own problems with file and line, and refuses if any is an error. */
  report(found: readonly ApiProblem[]): Problem[] {
    const problems = [...this.ownProblems, ...found.map((problem) => this.locate(problem))];
    for (const problem of problems) console.error(formatProblem(problem));
    if (!hasErrors(problems)) return problems;
    throw new Refusal('Nothing was changed, because of the errors above.', {
      code: 'BAD_INPUT',
      problems,
    });
  }

  /** For `catch`: shows the problems of a refusal in the same way. */
  reportRefusal(error: unknown): never {
    if (error instanceof Refusal && Array.isArray(error.details.problems))
      this.report(error.details.problems);
    throw error;
  }

  private locate(problem: ApiProblem): Problem {
    const path = this.pathOf(problem);
    return { ...toProblem(problem), ...(path && { path, ...this.source.locate(path) }) };
  }

  /** Undefined for an item that is live but not in the file. */
  private pathOf({ kind, itemId, path }: ApiProblem): ConfigPath | undefined {
    if (!kind) return path;
    const section = ownValue<string>(itemSections, kind.toLowerCase()) ?? '';
    const { portable } = this.source;
    const entries = isRecord(portable) ? portable[section] : undefined;
    if (!Array.isArray(entries)) {
      return isRecord(entries) && Object.hasOwn(entries, itemId!)
        ? [section, itemId!, ...path]
        : undefined;
    }
    const index = entries.findIndex((entry) => isRecord(entry) && String(entry.id) === itemId);
    return index < 0 ? undefined : [section, index, ...path];
  }
}
