// The mappings of a request's, reply's or answer's parts.
import {
  expressionTextOf,
  isRecord,
  parseMappingKey,
  scriptOfValue,
  type FlowValue,
} from '@portico/config';
import { isHeaderName, isMappableHeader, spellingsOf } from '../formats/headers.js';
import type { Scope } from '../run/context.js';
import type { Site } from '../site.js';
import { isNull, isObject, type Value, type ValueObject } from '../values/value.js';
import { compileMapping, type MappingOptions } from './mapping.js';

export type FieldsMapping = (scope: Scope) => ValueObject | Promise<ValueObject>;

/** For a query, or headers: a map of names, or an expression or script that gives an object. */
export function compileFields(
  value: FlowValue | undefined,
  site: Site,
  options?: MappingOptions,
): FieldsMapping | undefined {
  if (isNull(value)) return undefined;
  const isWhole = expressionTextOf(value) !== undefined || scriptOfValue(value) !== undefined;
  if (!isWhole && !isRecord(value))
    return site.error('expected a map, or an expression that gives one');
  return compileMapping(isWhole ? { '*': value } : value, site, {
    ...options,
    flat: true,
  }) as FieldsMapping;
}

export function compileHeaders(
  value: FlowValue | undefined,
  site: Site,
): FieldsMapping | undefined {
  return compileFields(value, site, { upperCase: true });
}

/** Headers that go on the wire have rules of their own. */
export function checkSentHeaders(value: FlowValue | undefined, site: Site): void {
  if (scriptOfValue(value)) return;
  for (const name of spellingsOf(value).values()) {
    if (!isHeaderName(name)) site.at(name).doubt('this cannot be the name of a header');
    else if (!isMappableHeader(name)) site.at(name).doubt('the gateway sets this header itself');
  }
}

/** Only a warning, because members that find nothing are left out and one may remain. */
export function checkXmlRoots(body: FlowValue | undefined, site: Site): void {
  if (!isRecord(body) || scriptOfValue(body)) return;
  const names = Object.keys(body).flatMap((key) => parseMappingKey(key, true).names.slice(0, 1));
  const roots = [...new Set(names)].filter((name) => !name.startsWith('-'));
  if (roots.length < 2) return;
  site.warn(
    `XML has one root element, but this has ${roots.join(', ')}`,
    'Put them under one member',
  );
}

/** The members of what a body's script returns overwrite the body's; anything else replaces it. */
export function overwriteWith(body: Value, returned: Value): Value {
  if (isNull(returned)) return body;
  return isObject(body) && isObject(returned) ? { ...body, ...returned } : returned;
}
