import type { MappingTarget } from '@portico/config';
import type { Scope } from '../run/context.js';
import { isObject, memberOf, setMember, type Value, type ValueObject } from '../values/value.js';

/** Where two rules reach the same member, the higher rank wins, and then a spread. */
export const Rank = { fixed: 0, expression: 1, script: 2 } as const;

export interface Source {
  rank: number;
  /** @param results those of the mapping's scripts, which have all run by now */
  read(scope: Scope, results: readonly Value[]): Value;
}

export type Rule = MappingTarget & Source;

/** @param shared whether `object` may hold objects of the context, which must not be changed */
function place(
  object: ValueObject,
  { names, spread }: MappingTarget,
  value: Value,
  shared: boolean,
) {
  if (spread && !isObject(value)) return;
  let holder = object;
  const depth = spread ? names.length : names.length - 1;
  for (let level = 0; level < depth; level++) {
    const inner = memberOf(holder, names[level]!);
    holder = setMember(
      holder,
      names[level]!,
      !isObject(inner) ? {} : shared ? { ...inner } : inner,
    );
  }
  if (spread) {
    for (const [name, member] of Object.entries(value as ValueObject))
      setMember(holder, name, member);
    return;
  }
  const earlier = shared ? memberOf(holder, names[depth]!) : undefined;
  setMember(
    holder,
    names[depth]!,
    isObject(earlier) && isObject(value) ? { ...earlier, ...value } : value,
  );
}

function mergeDeeply(under: ValueObject, over: ValueObject): ValueObject {
  const merged = { ...under };
  for (const [name, value] of Object.entries(over)) {
    const earlier = memberOf(under, name);
    setMember(
      merged,
      name,
      isObject(earlier) && isObject(value) ? mergeDeeply(earlier, value) : value,
    );
  }
  return merged;
}

function overlap(rules: readonly Rule[]): boolean {
  const keyOf = (names: readonly string[]) => JSON.stringify(names);
  const targets = new Set(rules.map(({ names }) => keyOf(names)));
  const isBelowAnother = ({ names }: Rule) =>
    names.some((_, end) => targets.has(keyOf(names.slice(0, end))));
  return targets.size < rules.length || rules.some((rule) => rule.spread || isBelowAnother(rule));
}

/** The members of `object`, at every depth in the order that `model` has them. */
function inOrderOf(model: ValueObject, object: ValueObject): ValueObject {
  const ordered: ValueObject = {};
  for (const name of Object.keys({ ...model, ...object })) {
    if (!Object.hasOwn(object, name)) continue;
    const [inner, value] = [memberOf(model, name), object[name]];
    const differs = inner !== value && isObject(inner) && isObject(value);
    setMember(ordered, name, differs ? inOrderOf(inner, value) : value);
  }
  return ordered;
}

/** Builds an object, whose members come in the order in which they are written. */
export function combineRules(rules: readonly Rule[]): Source['read'] {
  if (!overlap(rules)) {
    return (scope, results) => {
      const object: ValueObject = {};
      for (const rule of rules) place(object, rule, rule.read(scope, results), false);
      return object;
    };
  }
  const written = rules.map((rule, index) => ({ ...rule, index }));
  const ranked = written.toSorted(
    (a, b) =>
      a.rank - b.rank || Number(a.spread) - Number(b.spread) || a.names.length - b.names.length,
  );
  const fixed = ranked.filter(({ rank }) => rank === Rank.fixed);
  const computed = ranked.filter(({ rank }) => rank !== Rank.fixed);
  return (scope, results) => {
    const values = rules.map((rule) => rule.read(scope, results));
    const apply = (some: typeof written) => {
      const object: ValueObject = {};
      for (const rule of some) place(object, rule, values[rule.index], true);
      return object;
    };
    return inOrderOf(apply(written), mergeDeeply(apply(fixed), apply(computed)));
  };
}
