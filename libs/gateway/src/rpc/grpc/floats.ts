// A float that is read as a double gains digits: 0.1 becomes 0.10000000149011612.
import { ScalarType } from '@bufbuild/protobuf';
import type { ReflectMessage } from '@bufbuild/protobuf/reflect';

/** What a repeated field and a map have in common. */
interface Items {
  entries(): Iterable<[unknown, unknown]>;
  set(key: unknown, item: unknown): unknown;
}

/** The shortest decimal that gives the same float. */
function shortest(float: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const decimal = Number(float.toPrecision(digits));
    // Rounded up, the largest floats would be out of protobuf's range.
    if (Math.fround(decimal) === float) return Math.abs(decimal) < 3.4e38 ? decimal : float;
  }
  return float;
}

export function shortenFloats(message: ReflectMessage): void {
  for (const field of message.fields) {
    const holdsFloats = field.scalar === ScalarType.FLOAT;
    if (!(holdsFloats || field.message) || !message.isSet(field)) continue;
    if (field.fieldKind === 'message') shortenFloats(message.get(field));
    else if (field.fieldKind === 'scalar')
      message.set(field, shortest(message.get(field) as number));
    else if (field.fieldKind === 'list' || field.fieldKind === 'map') {
      const items = message.get(field) as Items;
      for (const [key, item] of items.entries()) {
        if (holdsFloats) items.set(key, shortest(item as number));
        else shortenFloats(item as ReflectMessage);
      }
    }
  }
}
