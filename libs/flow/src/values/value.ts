/** A number that a double would change: a 64-bit id, or a decimal such as 19.90. */
export class Decimal {
  /** Set only while `writeJson` runs. */
  static marker: ((digits: string) => string) | undefined;

  constructor(readonly digits: string) {}

  toJSON(): string {
    return Decimal.marker?.(this.digits) ?? this.digits;
  }

  toString(): string {
    return this.digits;
  }
}

/** What flows work on. Undefined is a missing value. Values are shared, so never changed. */
export type Value = undefined | null | boolean | number | string | Decimal | Value[] | ValueObject;
export type ValueObject = { [name: string]: Value };

export function isObject(value: Value): value is ValueObject {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !(value instanceof Decimal)
  );
}

export const isNull = (value: unknown): value is null | undefined =>
  value === null || value === undefined;

export const isNumber = (value: Value): value is number | Decimal =>
  typeof value === 'number' || value instanceof Decimal;

export const isBlank = (value: Value) =>
  isNull(value) || (typeof value === 'string' && !value.trim());

/** Undefined for anything but a list or an object. */
export function sizeOf(value: Value): number | undefined {
  if (Array.isArray(value)) return value.length;
  return isObject(value) ? membersOf(value).length : undefined;
}

export function membersOf(object: ValueObject): [string, Value][] {
  return Object.entries(object).filter(([, member]) => member !== undefined);
}

export function copyOf(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyOf);
  if (!isObject(value)) return value;
  return Object.fromEntries(membersOf(value).map(([name, member]) => [name, copyOf(member)]));
}

/** Never finds what an object inherits. */
export function memberOf(value: Value, name: string): Value {
  return isObject(value) && Object.hasOwn(value, name) ? value[name] : undefined;
}

/** A member named `__proto__` is a member like any other. */
export function setMember<T extends Value>(object: ValueObject, name: string, value: T): T {
  if (name === '__proto__') {
    Object.defineProperty(object, name, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
  } else object[name] = value;
  return value;
}

/** For an object in the making: a name that comes again turns its member into a list. */
export function addMember(object: ValueObject, name: string, value: Value): void {
  const earlier = memberOf(object, name);
  if (Array.isArray(earlier)) earlier.push(value);
  else setMember(object, name, earlier === undefined ? value : [earlier, value]);
}

/** The values that one header, parameter or field stands for. */
export function repeatsOf(value: Value): Value[] {
  if (Array.isArray(value)) return value.flatMap(repeatsOf);
  return isNull(value) ? [] : [value];
}

export function describeType(value: Value): string {
  if (isNull(value)) return 'null';
  if (isNumber(value)) return 'a number';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'an object';
  return typeof value === 'string' ? 'text' : 'a boolean';
}
