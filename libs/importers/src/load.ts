import {
  defaultConfigLimits,
  escapeVariables,
  isUndecoded,
  substituteVariables,
  tidyText,
  tooLargeProblem,
  type Problem,
  type ReadOptions,
  type StepDescription,
} from '@portico/config';
import { FileAccess } from './file-access.js';
import { importText, type ImportedConfig, type ImportOptions } from './formats.js';
import type { Environment } from './spring/properties/environment.js';

/** The only variables that a release may name. */
const RELEASE_VARIABLE_PREFIX = 'PORTICO_VAR_';

export interface LoadOptions extends ReadOptions {
  /** The variables that the file may name. */
  env: Environment;
  /** The predicates and filters that exist, plugins' too. */
  catalog: readonly StepDescription[];
  /** Settings of a Spring or FizzGate file as `key=value`, which win over everything else. */
  properties?: readonly string[];
}

export interface TextOptions extends Pick<ImportOptions, 'catalog' | 'openApi'> {
  /** A name for the messages. */
  file?: string;
  /** The active profiles of a Spring file. */
  profile?: string;
}

export interface LoadedConfig extends ImportedConfig {
  /** Every file that was read, or would be if it existed, for a watcher. */
  files: string[];
}

function refusal(file: string, problems: Problem[]): ImportedConfig {
  return { document: undefined, locate: () => ({ file }), problems };
}

/** A file in an unknown encoding is usable as long as only its comments are in doubt. */
function settleDoubts(imported: ImportedConfig, doubts: readonly Problem[]): ImportedConfig {
  if (doubts.length === 0) return imported;
  if (isUndecoded(JSON.stringify([imported.document, imported.problems]))) {
    return { ...imported, document: undefined, problems: [...doubts] };
  }
  const warnings = doubts.map((doubt): Problem => ({
    ...doubt,
    severity: 'warning',
    message: `${doubt.message}. Nothing that Portico uses depends on it`,
  }));
  return { ...imported, problems: [...warnings, ...imported.problems] };
}

const PROFILE_SETTING = 'spring.profiles.active=';

function unusedSettings(file: string, { format }: ImportedConfig, properties: readonly string[]) {
  if (!format || format === 'spring' || format === 'fizzgate') return [];
  // A value may be a secret.
  const flags = properties.map((each) =>
    each.startsWith(PROFILE_SETTING) ? '--profile' : `--set ${each.split('=', 1)[0]}`,
  );
  return [...new Set(flags)].map((flag): Problem => ({
    severity: 'warning',
    path: [],
    file,
    message: `${flag} is ignored: it applies only to a Spring application's or FizzGate's settings`,
    suggestion:
      format === 'portico' ? 'Write ${NAME} in the file, and set that variable' : undefined,
  }));
}

/** Like `loadConfigFile`, but a Portico file's variables are not filled in. */
export function importFile(
  file: string,
  options: LoadOptions & Pick<ImportOptions, 'keep' | 'onVariable' | 'toSave'>,
): LoadedConfig {
  const files = new FileAccess(options);
  const text = files.read(file);
  const imported =
    text === undefined ? refusal(file, []) : importText(text, { ...options, file, files });
  const settled = settleDoubts(imported, files.doubts);
  const unused = unusedSettings(file, settled, options.properties ?? []);
  return {
    ...settled,
    problems: [...files.problems, ...unused, ...settled.problems],
    files: [...files.asked],
  };
}

export function withVariablesFilled(loaded: LoadedConfig, env: Environment): LoadedConfig {
  if (loaded.format !== 'portico' || loaded.document === undefined) return loaded;
  const { document, problems } = substituteVariables(loaded.document, (name) => env[name]);
  return { ...loaded, document, problems: [...loaded.problems, ...problems] };
}

/** Reads a file of any known format into a document that is ready to be compiled. */
export async function loadConfigFile(file: string, options: LoadOptions): Promise<LoadedConfig> {
  return withVariablesFilled(importFile(file, options), options.env);
}

/**
 * Reads text of any known format, and no file or variable. The document is one for a release:
 * `${NAME}` in it is a variable, still to be filled in.
 */
export function importConfigText(text: string, options: TextOptions): ImportedConfig {
  const { catalog, openApi, profile, file = 'config' } = options;
  const { bytes } = defaultConfigLimits;
  if (Buffer.byteLength(text) > bytes) return refusal(file, [tooLargeProblem(file, bytes)]);
  const keep = (name: string) => name.startsWith(RELEASE_VARIABLE_PREFIX);
  const properties = profile ? [PROFILE_SETTING + profile] : [];
  const imported = importText(tidyText(text), {
    catalog,
    openApi,
    file,
    env: {},
    keep,
    properties,
    toSave: true,
  });
  const hasVariables = imported.format === 'portico' || imported.format === 'spring';
  return hasVariables ? imported : { ...imported, document: escapeVariables(imported.document) };
}
