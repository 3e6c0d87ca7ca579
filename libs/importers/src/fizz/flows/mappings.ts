import {
  escapeFlowText,
  escapeMappingKey,
  scriptLanguages,
  type FlowScript,
} from '@portico/config';
import { isMap, LongNumber, type Entry } from './entry.js';
import { importRule } from './expressions.js';
import type { Translation } from './translation.js';

/** Nashorn's ways into Java. A class name within quotes is only text. */
const JAVA_FROM_SCRIPT =
  /(?<![\w$.'"])(?:Java\.(?:type|extend|from|to)|JavaImporter|import(?:Class|Package)|Packages\.\w+|javax?\.(?:lang|util|math|text|time|net|io|nio|security|crypto))\b/;

/** A value that stands for itself. */
export function importLiteral(value: unknown): unknown {
  if (value instanceof LongNumber) return `$${value.digits}`;
  if (typeof value === 'string') return escapeFlowText(value);
  if (Array.isArray(value)) return value.map(importLiteral);
  if (!isMap(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, member]) => [escapeMappingKey(name), importLiteral(member)]),
  );
}

function readScript(entry: Entry, { draft }: Translation): FlowScript | undefined {
  const source = entry.get('source').text;
  if (source === undefined) return undefined;
  const type = entry.get('type').text?.toLowerCase();
  const language = scriptLanguages.find((name) => name === type);
  const java = language === 'javascript' && JAVA_FROM_SCRIPT.exec(source)?.[0];
  if (java) {
    draft.warn(
      entry,
      `the script uses ${java}, and fails there: JavaScript cannot reach Java`,
      'Use a function or Groovy',
    );
  }
  if (language) return { language, source };
  return draft.error(entry, `unknown script type "${type ?? ''}"`, 'Use javascript or groovy');
}

/** In its shortest form. Its problems are shown at its own place in the file. */
export function importScript(entry: Entry, translation: Translation, key = 'script'): unknown {
  const script = readScript(entry, translation.at(entry, key));
  return script?.language === 'javascript' ? script.source : script;
}

function importRuleOrScript(entry: Entry, translation: Translation): unknown {
  if (!isMap(entry.value)) return importRule(entry, translation);
  const script = readScript(entry, translation);
  return script && { [`$${script.language}`]: script.source };
}

/** From a map, or from a list of `{key, value}`, in which a repeated key collects its values. */
function importTargets(
  entry: Entry,
  translation: Translation,
  importValue: (value: Entry) => unknown,
) {
  if (!entry.isUnused && typeof entry.value !== 'object') {
    translation.draft.error(entry, `${entry.path.at(-1)} must be a map or a list`);
  }
  const pairs = entry.items.map((item) => [item.get('key').text ?? '', item.get('value')] as const);
  const collected = new Map<string, unknown[]>();
  for (const [target, written] of [...entry.members, ...pairs]) {
    const key = target.replace(/\\|^\$/g, String.raw`\$&`);
    const value = target.trim() ? importValue(written) : undefined;
    if (value === undefined) continue;
    translation.at(written, key);
    collected.set(key, [...(collected.get(key) ?? []), value]);
  }
  return new Map(
    [...collected].map(([key, values]) => [key, values.length > 1 ? values : values[0]]),
  );
}

export interface ImportedMapping {
  /** Undefined if it has no rule. */
  value: unknown;
  /** It has the target `~`, which silences the script. */
  isWhole: boolean;
}

/** Joins `fixedBody` and `body`, or their like, into one mapping. */
export function importMapping(
  holder: Entry,
  part: 'Headers' | 'Params' | 'Body',
  translation: Translation,
  key: string,
  nests = part === 'Body',
): ImportedMapping {
  const written = holder.get(part.toLowerCase());
  const place = translation.at(written.isUnused ? holder : written, key);
  const fixed = importTargets(holder.get(`fixed${part}`), place, ({ value }) =>
    importLiteral(value),
  );
  const rules = importTargets(written, place, (entry) => importRuleOrScript(entry, place));
  const whole = [rules, fixed].find((targets) => targets.has('~'));
  if (whole) return { value: whole.get('~'), isWhole: true };

  const joined = new Map<string, unknown>();
  // A rule's value is merged over a fixed object of the same name, so that moves a level down.
  const addFixed = (target: string, value: unknown) => {
    if (!rules.has(target)) joined.set(target, value);
    else if (isMap(value) && (nests || target === '*')) {
      for (const [name, member] of Object.entries(value))
        addFixed(target === '*' ? name : `${target}.${name}`, member);
    }
  };
  for (const [target, value] of fixed) addFixed(target, value);
  const all = [...joined, ...rules];
  return { value: all.length > 0 ? Object.fromEntries(all) : undefined, isWhole: false };
}

/** The body's mapping under `key`, with its script. */
export function importBody(holder: Entry, translation: Translation, key = 'body', nests = true) {
  const { value, isWhole } = importMapping(holder, 'Body', translation, key, nests);
  return {
    [key]: value,
    script: isWhole ? undefined : importScript(holder.get('script'), translation),
  };
}

export function importHeaders(holder: Entry, translation: Translation): unknown {
  return importMapping(holder, 'Headers', translation, 'headers').value;
}
