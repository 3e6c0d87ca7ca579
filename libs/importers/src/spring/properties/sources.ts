// Gathers what Spring Boot would read beside a file, and puts it in order of precedence.
import path from 'node:path';
import { parseYaml, suggestName, type YamlFile } from '@portico/config';
import type { Draft } from '../../draft.js';
import type { FileAccess } from '../../file-access.js';
import { treeOfArguments, treeOfEnvironment } from './environment.js';
import { Placeholders, type PlaceholderSources } from './placeholders.js';
import { activeProfiles, matchesProfiles, profileConditions } from './profiles.js';
import { parseProperties } from './properties-file.js';
import { Setting } from './setting.js';
import { treeOfValue, type PropertyNode } from './tree.js';
import { readSpringScalar } from './yaml-scalars.js';

/** From the weakest to the strongest. */
const ENDINGS = ['.yaml', '.yml', '.properties'];

export interface SourceOptions extends Pick<PlaceholderSources, 'env' | 'keep' | 'onVariable'> {
  file: string;
  /** Absent when no other file may be read. */
  files?: FileAccess;
  properties?: readonly string[];
  /** The result will be saved, so disabled routes are wanted too. */
  toSave?: boolean;
}

export function treesOfYaml({ documents }: YamlFile): PropertyNode[] {
  return documents.map(({ reread, locate }) => treeOfValue(reread(readSpringScalar), locate));
}

/** `classpath:` and `file:` locations are taken as relative to the config file. */
export function localPath(location: string): string {
  return location.replace(/^classpath:\/*|^file:(?:\/\/(?=\/))?/, '');
}

export function besideFile(file: string, location: string): string {
  const written = localPath(location);
  return path.isAbsolute(written) ? written : path.join(path.dirname(file), written);
}

class Sources {
  readonly #overrides: PropertyNode[];
  readonly #environment: PropertyNode;
  readonly #parsed = new Map<string, PropertyNode[] | undefined>();
  /** The documents that count, from the strongest to the weakest. */
  #documents: PropertyNode[] = [];
  #visited = new Set<string>();
  #profiles: string[] | undefined;
  /** Those that have a file, or that a document's condition names. */
  readonly #knownProfiles = new Set<string>();

  constructor(
    main: PropertyNode[],
    private readonly options: SourceOptions,
    private readonly draft: Draft,
  ) {
    const { env, properties = [], file } = options;
    const { SPRING_APPLICATION_JSON: json = '', ...variables } = env;
    const inline = parseYaml(json, 'variable SPRING_APPLICATION_JSON');
    draft.problems.push(...inline.problems);
    this.#overrides = [treeOfArguments(properties), ...treesOfYaml(inline)];
    this.#environment = treeOfEnvironment(variables);
    this.#parsed.set(path.resolve(file), main);
  }

  #view(trees: readonly PropertyNode[], final = false): Setting {
    const { env, keep, onVariable } = this.options;
    const sources = { overrides: this.#overrides, files: this.#documents, env, onVariable };
    const placeholders = final
      ? new Placeholders({ ...sources, keep }, this.draft)
      : new Placeholders(sources);
    return new Setting(trees, '', { placeholders, draft: this.draft });
  }

  get #trees(): PropertyNode[] {
    return [...this.#overrides, this.#environment, ...this.#documents];
  }

  #parse(file: string): PropertyNode[] | undefined {
    const text = this.options.files?.read(file, { optional: true });
    if (text === undefined) return undefined;
    const parsed = file.endsWith('.properties')
      ? parseProperties(text, file)
      : parseYaml(text, file);
    this.draft.problems.push(...parsed.problems);
    return 'trees' in parsed ? parsed.trees : treesOfYaml(parsed);
  }

  #counts(document: Setting): boolean {
    const conditions = profileConditions(document);
    for (const name of conditions.flatMap((each) => each.text()?.match(/[^()!&|\s]+/g) ?? [])) {
      this.#knownProfiles.add(name);
    }
    const platform = document.get('spring.config.activate.on-cloud-platform').text();
    const here = this.options.env.KUBERNETES_SERVICE_HOST ? 'kubernetes' : 'none';
    if (platform && platform.toLowerCase() !== here) return false;
    const profiles = this.#profiles;
    if (conditions.length === 0 || !profiles) return conditions.length === 0;
    return conditions.some(
      (condition) =>
        matchesProfiles(condition.text() ?? '', profiles) ??
        this.draft.error(
          condition,
          `"${condition.text()}" is not a profile expression`,
          'Use brackets where & and | meet',
        ),
    );
  }

  /** False if there is no such file. */
  #add(file: string): boolean {
    const identity = path.resolve(file);
    if (!this.#parsed.has(identity)) this.#parsed.set(identity, this.#parse(file));
    const trees = this.#parsed.get(identity);
    if (!trees || this.#visited.has(identity)) return trees !== undefined;
    this.#visited.add(identity);
    for (const tree of trees) {
      if (!this.#counts(this.#view([tree]))) continue;
      this.#documents.unshift(tree);
      for (const entry of this.#view([tree]).get('spring.config.import').list()) {
        this.#addImport(entry, file);
      }
    }
    return true;
  }

  #addImport(entry: Setting, importer: string): void {
    const written = entry.text() ?? '';
    const location = localPath(written.replace(/^optional:/, ''));
    if (!this.options.files || /^[a-z][a-z-]+:/.test(location)) {
      const suggestion = 'Copy the routes and settings that it holds into this file';
      return this.draft.warn(entry, `spring.config.import: ${written} is not read`, suggestion);
    }
    const file = besideFile(importer, location);
    const candidates = location.endsWith('/')
      ? ENDINGS.map((ending) => path.join(file, `application${ending}`))
      : [file];
    const found = candidates.filter((candidate) => this.#add(candidate));
    if (found.length === 0 && !written.startsWith('optional:')) {
      this.draft.error(entry, `spring.config.import: ${file} does not exist`);
    }
    for (const imported of found) this.#addProfileFiles(imported, [path.extname(imported)]);
  }

  #addProfileFiles(file: string, endings: readonly string[]): void {
    const { dir, name } = path.parse(file);
    for (const profile of this.#profiles ?? []) {
      for (const ending of endings) {
        if (this.#add(path.join(dir, `${name}-${profile}${ending}`)))
          this.#knownProfiles.add(profile);
      }
    }
  }

  #gather(): void {
    this.#documents = [];
    this.#visited = new Set();
    const { file } = this.options;
    const { dir, name, ext } = path.parse(file);
    const conventional = /^(?:application|bootstrap)$/.test(name) && ENDINGS.includes(ext);
    if (!conventional) {
      this.#add(file);
      return this.#addProfileFiles(file, ENDINGS);
    }
    for (const stem of ['bootstrap', 'application']) {
      for (const ending of ENDINGS) this.#add(path.join(dir, stem + ending));
      this.#addProfileFiles(path.join(dir, stem + ext), ENDINGS);
    }
  }

  /** Older files include further profiles from a profile's own documents, hence the rounds. */
  settle(): Setting {
    this.#gather();
    const all = this.#view(this.#trees);
    const each = () => this.#trees.toReversed().map((tree) => this.#view([tree]));
    let wanted = activeProfiles(all, each());
    while (wanted.length > (this.#profiles?.length ?? -1)) {
      this.#profiles = wanted;
      this.#gather();
      wanted = [...new Set([...wanted, ...activeProfiles(all, each())])];
    }
    this.#warnOfUnknownProfiles();
    return this.#view(this.#trees, true);
  }

  /** A misspelt `--profile prod` would quietly serve the development settings. */
  #warnOfUnknownProfiles(): void {
    const groups = this.#view(this.#trees).get('spring.profiles.group');
    for (const name of this.#view(this.#overrides).get('spring.profiles.active').texts() ?? []) {
      if (name === 'default' || this.#knownProfiles.has(name) || groups.get(name).exists) continue;
      const message = `the profile "${name}" has no file or section, so it changes nothing`;
      this.draft.warn(undefined, message, suggestName(name, this.#knownProfiles));
    }
  }
}

/** All settings of the application whose main file has these documents. */
export function readSettings(main: PropertyNode[], options: SourceOptions, draft: Draft): Setting {
  return new Sources(main, options, draft).settle();
}
