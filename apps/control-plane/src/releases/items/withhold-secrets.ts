// The checker's verdict on a setting that uses a secret tells something of that secret: `lb://${TOKEN}`
// confirms a guess, and the regex `[m-${TOKEN}]` gives away its first letter.
import { isDeepStrictEqual } from 'node:util';
import { isRecord, substituteVariables } from '@portico/config';
import { AGENT_VARIABLE_PREFIX } from '@portico/protocol';
import type { EnvironmentContext } from '../../platform.js';
import type { Document } from './document.js';
import { byKey, keyOf, type Item } from './item-key.js';
import { isSecret } from './item-secrets.js';

/** An agent's variable, so the checker leaves a setting that holds it unjudged. */
const UNKNOWN_NAME = `${AGENT_VARIABLE_PREFIX}WITHHELD_SECRET`;
const UNKNOWN = `\${${UNKNOWN_NAME}}`;
const VARIABLE_NAME = /(?<=\$\{)[A-Z_][A-Z0-9_]*(?=[:}])/g;
const RESOURCE_REFERENCE = /\bresource:([^,]+)/g;

/** The secrets that a check may use. Undefined for all. */
export type KnownSecrets = readonly Item[] | undefined;

/** Whoever can run an unreviewed draft, or an agent, can get the secrets anyway. */
function mayLearnSecrets(ctx: EnvironmentContext): boolean {
  return ctx.can('MANAGE_AGENTS') || (ctx.can('EDIT') && ctx.environment.requiredApprovals === 0);
}

/** @param given the items as the caller has just sent them, opened */
export function secretsKnownTo(ctx: EnvironmentContext, given: readonly Item[] = []): KnownSecrets {
  return mayLearnSecrets(ctx) ? undefined : given.filter(isSecret);
}

function mapText(value: unknown, change: (text: string) => string): unknown {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) return value.map((entry) => mapText(entry, change));
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => [key, mapText(member, change)]),
  );
}

/** The items with an unknown value in the place of each secret but the `known` ones. */
export function withholdSecrets(opened: readonly Item[], known: readonly Item[] = []): Item[] {
  const values = byKey(known);
  const withheld = new Set<Item>(
    opened.filter(
      (item) => isSecret(item) && !isDeepStrictEqual(item.value, values.get(keyOf(item))?.value),
    ),
  );
  const variables = new Set(
    [...withheld].filter(({ kind }) => kind === 'variable').map(({ id }) => id),
  );
  const redirect = (text: string) =>
    text.replace(VARIABLE_NAME, (name) => (variables.has(name) ? UNKNOWN_NAME : name));
  return opened.map((item) => {
    if (isSecret(item) && withheld.has(item))
      return { ...item, value: { ...item.value, value: UNKNOWN } };
    if (item.kind === 'variable' || variables.size === 0) return item;
    return { ...item, value: mapText(item.value, redirect) };
  });
}

/** Makes unknown the settings that read a resource whose value is, which would look like faults. */
export function withholdReaders(document: Document): Document {
  const ids = Object.entries(isRecord(document.resources) ? document.resources : {})
    .filter(([, resource]) => JSON.stringify(resource).includes(UNKNOWN_NAME))
    .map(([id]) => id);
  if (ids.length === 0) return document;
  const redirect = (text: string) =>
    text.includes('resources') && ids.some((id) => text.includes(id))
      ? text + UNKNOWN
      : text.replace(RESOURCE_REFERENCE, (whole, id: string) =>
          ids.includes(id.trim()) ? UNKNOWN : whole,
        );
  return mapText(document, redirect) as Document;
}

/** No agent needs a variable for what was withheld. */
export function withoutUnknowns(document: Document): unknown {
  return substituteVariables(document, () => '', { defer: (name) => name !== UNKNOWN_NAME })
    .document;
}
