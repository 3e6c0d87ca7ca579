import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { isRecord } from '@portico/config';
import { describeError } from '../log.js';
import * as pluginApi from '../plugin-api.js';
import type { MaybePromise } from './maybe-promise.js';
import type { Plugin } from './plugin.js';
import { refuseMisspeltKeys } from './shapes.js';

const DEFINITION_LISTS = ['predicates', 'filters', 'globalFilters'];
const FUNCTION_TABLES = [
  'keyResolvers',
  'bodyFunctions',
  'bodyPredicates',
  'appChecks',
  'handlers',
];

/** A module's default export may be this, so that it need not import Portico. */
export type PluginFactory = (portico: typeof pluginApi) => MaybePromise<Plugin>;

function resolveModule(specifier: string): string {
  if (existsSync(specifier)) return path.resolve(specifier);
  try {
    return createRequire(path.resolve('index.js')).resolve(specifier);
  } catch {
    throw new Error('there is no such file or installed package');
  }
}

function checkShape(plugin: unknown): asserts plugin is Plugin {
  if (!isRecord(plugin) || typeof plugin.name !== 'string') {
    throw new Error('its default export must be a plugin with a "name", or return one');
  }
  refuseMisspeltKeys(plugin, [...DEFINITION_LISTS, ...FUNCTION_TABLES]);
  for (const list of DEFINITION_LISTS) {
    const isDefinition = (entry: unknown) =>
      isRecord(entry) && typeof entry.name === 'string' && typeof entry.compile === 'function';
    const entries = plugin[list] ?? [];
    if (!Array.isArray(entries) || !entries.every(isDefinition)) {
      throw new Error(`"${list}" must be a list of definitions with "name" and "compile"`);
    }
  }
}

/** Loads modules named by path, or by package name, from the current folder. */
export async function loadPlugins(specifiers: readonly string[]): Promise<Plugin[]> {
  const plugins: Plugin[] = [];
  for (const specifier of specifiers) {
    try {
      const module: { default?: Plugin | PluginFactory } = await import(
        pathToFileURL(resolveModule(specifier)).href
      );
      const exported = module.default;
      const plugin = typeof exported === 'function' ? await exported(pluginApi) : exported;
      checkShape(plugin);
      plugins.push(plugin);
    } catch (error) {
      const message = `The plugin ${specifier} cannot be loaded: ${describeError(error)}`;
      throw new Error(message, { cause: error });
    }
  }
  return plugins;
}
