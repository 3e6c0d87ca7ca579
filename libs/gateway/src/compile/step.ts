import {
  nameArguments,
  parsePart,
  QUOTE_STEP,
  splitStep,
  suggestName,
  type ConfigPath,
  type Step,
  type StepDescription,
} from '@portico/config';
import { z } from 'zod';
import type { Filter, Predicate, StepDefinition } from '../definitions/definitions.js';
import type { Registry } from '../definitions/registry.js';
import { checkFilter, checkPredicate } from '../definitions/shapes.js';
import { ConfigError } from './config-error.js';
import type { UnitContext } from './unit.js';

const NO_ARGUMENTS = z.strictObject({});

export interface StepKind<Compiled> {
  noun: StepDescription['kind'];
  definitionsIn(registry: Registry): ReadonlyMap<string, StepDefinition<Compiled>>;
  /** Stands in for a step that is only assumed to exist. */
  standIn: Compiled;
  /** Throws if a definition has compiled to something else. */
  check(compiled: unknown): void;
}

export const predicateKind: StepKind<Predicate> = {
  noun: 'predicate',
  definitionsIn: (registry) => registry.predicates,
  standIn: { test: () => false },
  check: checkPredicate,
};

export const filterKind: StepKind<Filter> = {
  noun: 'filter',
  definitionsIn: (registry) => registry.filters,
  standIn: {},
  check: checkFilter,
};

/** A compiled predicate or filter, with what it was compiled from. */
export interface CompiledStep<Compiled> {
  readonly name: string;
  readonly written: Step;
  readonly compiled: Compiled;
}

function bindArguments(
  definition: StepDefinition<unknown>,
  given: Record<string, unknown> | unknown[],
) {
  if (!Array.isArray(given)) return given;
  const shortcut = definition.shortcut ?? [];
  const { args, surplus } = nameArguments(given, shortcut);
  if (surplus.length === 0) return args;
  const fields = shortcut.length > 0 ? `only ${shortcut.join(', ')}` : 'no values';
  throw new ConfigError(`its shortcut takes ${fields}, so "${surplus.join(', ')}" is left over`, {
    suggestion: 'Use the form with "name" and "args", in which a value may contain commas',
  });
}

/** YAML cuts `[Method=GET, POST]` into two steps, of which the second has no name like a step's. */
function looksLikeArgument(written: Step, path: ConfigPath): boolean {
  return (
    typeof written === 'string' &&
    Number(path.at(-1)) > 0 &&
    !/=|^[A-Z][a-z]\w*$|^[a-z]+[A-Z]\w*$/.test(written)
  );
}

export async function compileStep<Compiled>(
  kind: StepKind<Compiled>,
  written: Step,
  path: ConfigPath,
  itemContext: UnitContext,
): Promise<CompiledStep<Compiled> | undefined> {
  const { name, args: given } = splitStep(written);
  const definitions = kind.definitionsIn(itemContext.runtime.registry);
  const definition = definitions.get(name);
  if (!definition) {
    if (itemContext.assumedSteps.some((step) => step.kind === kind.noun && step.name === name)) {
      return { name, written, compiled: kind.standIn };
    }
    const suggestion =
      (looksLikeArgument(written, path) ? QUOTE_STEP : suggestName(name, definitions.keys())) ??
      'If a plugin defines it, load that with --plugin';
    itemContext.at({ path }).error(`unknown ${kind.noun} "${name}"`, { suggestion });
    return undefined;
  }

  const context = itemContext.at({
    // Shortcuts have no place of their own for each argument; `locate` then gives the step's.
    path: [...path, 'args'],
    label: `${kind.noun} ${name}`,
    stepId: `${itemContext.stepId}/${path.join('.')}/${name}`,
  });
  return context.attempt(async () => {
    const parsed = parsePart(definition.args ?? NO_ARGUMENTS, bindArguments(definition, given), []);
    for (const problem of parsed.problems) context.error(problem.message, problem);
    if (parsed.problems.length > 0) return undefined;
    const compiled = await definition.compile(parsed.value, context);
    kind.check(compiled);
    return { name, written, compiled };
  });
}
