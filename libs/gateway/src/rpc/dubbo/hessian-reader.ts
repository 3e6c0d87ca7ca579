import { Decimal, parseJson, writeJson, type Value, type ValueObject } from '@portico/flow';

const MAX_DEPTH = 200;
/** References can make a few bytes stand for a huge value, so it is the expanded size that counts. */
const MAX_SIZE = 64 * 2 ** 20;
/** About 10,000 digits. */
const MAX_WORDS = 1024;
const VALUE_SIZE = 16;
const END = 0x5a;
const DECIMAL = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

const within = (code: number, first: number, last: number) => code >= first && code <= last;

function fromLong(value: bigint): Value {
  return Number.isSafeInteger(Number(value)) ? Number(value) : new Decimal(String(value));
}

/** Java sends a BigInteger's own fields: its sign, and its size in words of 32 bits. */
function fromBigInteger({ signum, mag }: ValueObject): Value {
  if (!Array.isArray(mag) || mag.length > MAX_WORDS)
    throw new RangeError('A BigInteger is too large');
  const size = mag.reduce<bigint>(
    (high, word) => (high << 32n) | BigInt(typeof word === 'number' ? word >>> 0 : 0),
    0n,
  );
  return fromLong(signum === -1 ? -size : size);
}

/** Java's wrappers of one value stand for that value. */
function unwrap(type: string, fields: ValueObject): Value {
  const { value } = fields;
  if (type === 'java.math.BigDecimal' && typeof value === 'string') {
    if (!DECIMAL.test(value)) throw new RangeError('A BigDecimal is no number');
    return parseJson(value);
  }
  if (type === 'java.math.BigInteger') return fromBigInteger(fields);
  if (/^java\.sql\.|\.(?:Byte|Short|Float)Handle$/.test(type)) return value ?? fields['_value'];
  return fields;
}

/** Reads Hessian 2 as JSON values: dates as epoch milliseconds, bytes as base64. Throws a RangeError. */
export class HessianReader {
  private position = 0;
  private size = 0;
  private readonly classes: { type: string; fields: string[] }[] = [];
  /** A container that is still being read has no entry yet, so a cycle reads as null. */
  private readonly containers: ({ value: Value; size: number } | undefined)[] = [];

  constructor(private readonly bytes: Buffer) {}

  read(depth = 0): Value {
    this.grow(VALUE_SIZE);
    if (depth > MAX_DEPTH) throw new RangeError('The value nests too deeply');
    let code = this.unsigned(1);
    for (; code === 0x43; code = this.unsigned(1)) this.defineClass(depth + 1);
    if (code === 0x4e) return null;
    if (code === 0x54 || code === 0x46) return code === 0x54;
    if (code === 0x51) {
      const earlier = this.containers[this.count(depth + 1)];
      this.grow(earlier?.size ?? 0);
      return earlier?.value ?? null;
    }
    return (
      this.number(code) ?? this.text(code) ?? this.binary(code) ?? this.container(code, depth + 1)
    );
  }

  private grow(size: number): void {
    if ((this.size += size) > MAX_SIZE) throw new RangeError('The value is too large');
  }

  private take(length: number): Buffer {
    if (this.position + length > this.bytes.length) throw new RangeError('The value is cut short');
    return this.bytes.subarray(this.position, (this.position += length));
  }

  private unsigned(length: number): number {
    return this.bytes.readUIntBE((this.position += length) - length, length);
  }

  private signed(length: number): number {
    return this.take(length).readIntBE(0, length);
  }

  private count(depth: number): number {
    const count = this.read(depth);
    if (
      typeof count === 'number' &&
      Number.isInteger(count) &&
      count >= 0 &&
      count <= this.bytes.length
    )
      return count;
    throw new RangeError('A count is out of range');
  }

  private name(depth: number): string {
    const name = this.read(depth);
    return typeof name === 'string' ? name : writeJson(name);
  }

  private number(code: number): Value {
    if (within(code, 0x80, 0xbf)) return code - 0x90;
    if (within(code, 0xc0, 0xcf)) return (code - 0xc8) * 256 + this.unsigned(1);
    if (within(code, 0xd0, 0xd7)) return (code - 0xd4) * 65_536 + this.unsigned(2);
    if (within(code, 0xd8, 0xef)) return code - 0xe0;
    if (code >= 0xf0) return (code - 0xf8) * 256 + this.unsigned(1);
    if (within(code, 0x38, 0x3f)) return (code - 0x3c) * 65_536 + this.unsigned(2);
    if (code === 0x49 || code === 0x59) return this.signed(4);
    if (code === 0x4c || code === 0x4a) return fromLong(this.take(8).readBigInt64BE());
    if (code === 0x4b) return this.signed(4) * 60_000;
    if (code === 0x5b || code === 0x5c) return code - 0x5b;
    if (code === 0x5d || code === 0x5e) return this.signed(code - 0x5c);
    // Java uses this form only where the product gives the double back exactly.
    if (code === 0x5f) return 0.001 * this.signed(4);
    return code === 0x44 ? this.take(8).readDoubleBE() : undefined;
  }

  /** Text and bytes come in chunks, with the same layout under different codes. */
  private chunks<T>(
    first: number,
    codes: readonly number[],
    readChunk: (length: number) => T,
  ): T[] | undefined {
    const [short = 0, shortEnd = 0, medium = 0, more, last] = codes;
    const chunks: T[] = [];
    for (let code = first; ; code = this.unsigned(1)) {
      let length: number;
      if (within(code, short, shortEnd)) length = code - short;
      else if (within(code, medium, medium + 3)) length = (code - medium) * 256 + this.unsigned(1);
      else if (code === more || code === last) length = this.unsigned(2);
      else if (chunks.length === 0) return undefined;
      else throw new RangeError('A chunk is of the wrong kind');
      this.grow(length);
      chunks.push(readChunk(length));
      if (code !== more) return chunks;
    }
  }

  private text(code: number): string | undefined {
    return this.chunks(code, [0x00, 0x1f, 0x30, 0x52, 0x53], (length) => {
      let text = '';
      while (text.length < length) {
        const lead = this.unsigned(1);
        const following = lead < 0x80 ? 0 : lead < 0xe0 ? 1 : 2;
        let unit = following === 0 ? lead : lead & (0x3f >> following);
        for (let left = following; left > 0; left--) unit = (unit << 6) | (this.unsigned(1) & 63);
        text += String.fromCharCode(unit);
      }
      return text;
    })?.join('');
  }

  private binary(code: number): string | undefined {
    const chunks = this.chunks(code, [0x20, 0x2f, 0x34, 0x41, 0x42], (length) => this.take(length));
    return chunks && Buffer.concat(chunks).toString('base64');
  }

  private defineClass(depth: number): void {
    const type = this.name(depth);
    this.classes.push({
      type,
      fields: Array.from({ length: this.count(depth) }, () => this.name(depth)),
    });
  }

  private untilEnd<T>(readItem: () => T): T[] {
    const items: T[] = [];
    while (this.bytes[this.position] !== END) items.push(readItem());
    this.position++;
    return items;
  }

  private container(code: number, depth: number): Value {
    const index = this.containers.push(undefined) - 1;
    const sizeBefore = this.size;
    const value = this.members(code, depth);
    this.containers[index] = { value, size: this.size - sizeBefore };
    return value;
  }

  private members(code: number, depth: number): Value {
    const item = () => this.read(depth);
    const hasType = code === 0x4d || code === 0x55 || code === 0x56 || within(code, 0x70, 0x77);
    if (hasType) item();
    if (code === 0x48 || code === 0x4d)
      return Object.fromEntries(this.untilEnd(() => [this.name(depth), item()]));
    if (code === 0x55 || code === 0x57) return this.untilEnd(item);
    if (code === 0x56 || code === 0x58) return Array.from({ length: this.count(depth) }, item);
    if (within(code, 0x70, 0x7f)) return Array.from({ length: code & 7 }, item);
    const isObject = code === 0x4f || within(code, 0x60, 0x6f);
    const shape = isObject
      ? this.classes[code === 0x4f ? this.count(depth) : code - 0x60]
      : undefined;
    if (!shape) throw new RangeError(`The code ${code} starts no value`);
    return unwrap(shape.type, Object.fromEntries(shape.fields.map((field) => [field, item()])));
  }
}
