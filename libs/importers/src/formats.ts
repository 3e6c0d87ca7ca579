// Tells by its content which product a file is from, and has that product's importer read it.
import {
  CONFIG_FORMAT,
  integer,
  isRecord,
  parseYaml,
  soleDocument,
  type ConfigSource,
  type Locate,
  type StepDescription,
  type YamlFile,
} from '@portico/config';
import { Draft } from './draft.js';
import { importFizz, isFizzExport } from './fizz/index.js';
import { importOpenApi, isOpenApi, type OpenApiOptions } from './openapi/index.js';
import { importSentinel, isSentinel } from './sentinel/index.js';
import { openApplication } from './spring/application.js';
import { importApplication } from './spring/import-application.js';
import { looksLikeProperties, parseProperties } from './spring/properties/properties-file.js';
import { readSettings, treesOfYaml, type SourceOptions } from './spring/properties/sources.js';
import type { PropertyNode } from './spring/properties/tree.js';
import { importRouteFile, isRouteDefinition } from './spring/route-json.js';

export type ConfigFormat =
  'portico' | 'spring' | 'spring-routes' | 'fizzgate' | 'sentinel' | 'openapi';

export interface ImportedConfig extends ConfigSource {
  /** Undefined when it could not be told. */
  format?: ConfigFormat;
}

export interface ImportOptions extends SourceOptions {
  catalog: readonly StepDescription[];
  openApi?: OpenApiOptions;
}

/** A file that is one JSON or YAML value. */
export interface ValueFile {
  file: string;
  text: string;
  value: unknown;
  locate: Locate;
  /** Settings given as `key=value` on the command line. */
  properties?: readonly string[];
  /** It is a file that is the whole config, not text to be added to one. */
  standsAlone?: boolean;
}

interface ValueFormat {
  format: ConfigFormat;
  recognises(value: unknown): boolean;
  importInto(draft: Draft, source: ValueFile, catalog: readonly StepDescription[]): void;
}

const valueFormats: ValueFormat[] = [
  {
    format: 'spring-routes',
    recognises: (value) => [value].flat().some(isRouteDefinition),
    importInto: (draft, source, catalog) => importRouteFile(source, catalog, draft),
  },
  { format: 'fizzgate', recognises: isFizzExport, importInto: importFizz },
  {
    format: 'sentinel',
    recognises: isSentinel,
    importInto: (draft, source) => importSentinel([source], { defaultFilters: [] }, draft),
  },
];

const PORTICO_SECTIONS = ['routes', 'services', 'apps', 'policies', 'server'];
const SPRING_KEY = /^(?:spring|management|eureka|zuul)(?:\.|$)/i;

const keysOf = ({ documents }: YamlFile) =>
  documents.flatMap(({ value }) => (isRecord(value) ? Object.keys(value) : []));

function importSpring(main: PropertyNode[], options: ImportOptions, draft: Draft): ImportedConfig {
  const application = openApplication(readSettings(main, options, draft), options.catalog, draft);
  const isGateway =
    application.gateway.exists ||
    application.all.get('management.endpoint.gateway').exists ||
    main.some((tree) => tree.find('spring')?.find('cloud')?.find('gateway'));
  if (isGateway) importApplication(application, options);
  else {
    const suggestion = 'Check its spelling and indentation, and which profile is active';
    draft.error(undefined, 'the file has no settings under spring.cloud.gateway', suggestion);
  }
  return { ...draft.finish(), format: 'spring' };
}

/** The document of a Portico file comes back as written, with its variables not yet filled in. */
export function importText(text: string, options: ImportOptions): ImportedConfig {
  const { file, catalog } = options;
  const draft = new Draft(file);
  if (looksLikeProperties(text, file)) {
    const { trees, problems } = parseProperties(text, file);
    draft.problems.push(...problems);
    return importSpring(trees, options, draft);
  }

  const parsed = parseYaml(text, file);
  const keys = keysOf(parsed);
  if (keys.includes('portico')) {
    const own = soleDocument(parsed, file);
    // Everywhere else in the file a number may be written in quotes.
    if (isRecord(own.document) && integer().safeParse(own.document.portico).data === CONFIG_FORMAT)
      own.document.portico = CONFIG_FORMAT;
    return { ...own, format: 'portico' };
  }
  if (keys.some((key) => SPRING_KEY.test(key)))
    return importSpring(treesOfYaml(parsed), options, draft);

  const source = soleDocument(parsed, file);
  if (source.problems.length > 0) return source;
  const { document: value, locate } = source;
  if (isOpenApi(value))
    return { ...importOpenApi(source, file, options.openApi), format: 'openapi' };
  const foreign = valueFormats.find(({ recognises }) => recognises(value));
  if (foreign) {
    foreign.importInto(
      draft,
      {
        file,
        text,
        value,
        locate,
        properties: options.properties,
        standsAlone: options.files !== undefined,
      },
      catalog,
    );
    return { ...draft.finish(), format: foreign.format };
  }
  // The compiler then asks for the missing "portico: 1".
  if (keys.some((key) => PORTICO_SECTIONS.includes(key))) return { ...source, format: 'portico' };

  draft.error(
    undefined,
    value === undefined
      ? 'the file is empty'
      : 'this is not a Portico, Spring, FizzGate, Sentinel or OpenAPI file',
    'A Portico file starts with "portico: 1"',
  );
  return { ...draft.finish(), document: undefined };
}
