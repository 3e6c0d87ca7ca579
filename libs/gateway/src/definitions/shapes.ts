// Plugins are not type-checked, and a slip in one must not silently switch an access check off.
import { isRecord } from '@portico/config';

const PHASES = ['onRequest', 'onResponse', 'around'];

/** Throws for a key that differs from a known one only in case, or by a final s. */
export function refuseMisspeltKeys(object: object, known: readonly string[]): void {
  const stem = (key: string) => key.toLowerCase().replace(/s$/, '');
  for (const key of Object.keys(object)) {
    const meant = known.includes(key) ? undefined : known.find((each) => stem(each) === stem(key));
    if (meant) throw new Error(`the key "${key}" must be written "${meant}"`);
  }
}

export function checkFilter(filter: unknown): void {
  if (!isRecord(filter)) {
    throw new Error('its compile must return { onRequest, onResponse } or { around }');
  }
  refuseMisspeltKeys(filter, PHASES);
  if (filter.around && (filter.onRequest ?? filter.onResponse)) {
    throw new Error(
      '"around" takes the place of "onRequest" and "onResponse", so it must be alone',
    );
  }
}

export function checkPredicate(predicate: unknown): void {
  if (!isRecord(predicate) || typeof predicate.test !== 'function') {
    throw new Error('its compile must return { test }');
  }
}
