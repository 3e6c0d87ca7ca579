import { describe, expect, test } from 'vitest';
import { answerOf, evaluate } from '../test-support/run.js';

const body = `{
  "rows": [
    { "id": 1, "name": "Assam", "price": 0.1, "tags": ["a"], "note": null },
    { "id": "2", "name": "Sencha", "price": 0.2, "tags": ["b", "c"] },
    { "id": 9007199254740993, "name": "Mate", "organic": false }
  ],
  "shop": { "city": "Lyon", "floor": 2 },
  "wanted": 1,
  "zero": 0
}`;

test.each([
  ['rows[0:2].name', '["Assam","Sencha"]'],
  ['rows[-2:].name', '["Sencha","Mate"]'],
  ['rows[2,9,0].name', '["Mate","Assam"]'],
  ["shop['floor','city']", '[2,"Lyon"]'],
  ['shop.*', '["Lyon",2]'],
  ['rows[*].tags', '[["a"],["b","c"]]'],
  ['rows.name[1]', '"Sencha"'],
  ['rows[?(@.organic)].name', '["Mate"]'],
  ['rows[?(@.id == 2)][0].name', '"Sencha"'],
  ['rows[?(@.id == 9007199254740992)]', '[]'],
  ['rows[?(@.id > 9007199254740992)].id', '[9007199254740993]'],
  ['rows[?(@.price != 0.1)].name', '["Sencha"]'],
  ['rows[?(@.id == input.body.wanted || @.price > 0.1 && @.tags)].name', '["Assam","Sencha"]'],
  ['rows[?(@.name =~ /ss|te/)].name', '["Assam","Mate"]'],
  ['rows.price.sum()', '0.3'],
  ['rows.id.max()', '9007199254740993'],
  ['rows[?(@.none)].price.sum()', '0'],
  ['rows[?(@.none)].price.avg()', undefined],
  ['shop.size()', '2'],
  ['..city', '["Lyon"]'],
  ['shop.city[0]', undefined],
  ['rows.length', '[]'],
  ['none[*].name', undefined],
])('the path %s gives %s', async (path, result) => {
  expect(await evaluate(`input.body${path.startsWith('.') ? '' : '.'}${path}`, body)).toBe(result);
});

test.each([
  [
    '`{input.body.shop.city}, {input.body.none}{{floor} {int input.body.none|3}`',
    '"Lyon, {floor} 3"',
  ],
  ['long input.body.rows[2].id', '9007199254740993'],
  ['string input.body.shop', String.raw`"{\"city\":\"Lyon\",\"floor\":2}"`],
  ['boolean input.body.zero', 'false'],
  ['fn.common.iif(input.body.none, 1, {double input.body.none|1.50})', '1.5'],
])('%s gives %s', async (expression, result) => {
  expect(await evaluate(expression, body)).toBe(result);
});

test("a caller's value that cannot be cast is the caller's fault, and is not repeated", async () => {
  await expect(evaluate('int input.body.rows[2].id', body)).rejects.toMatchObject({
    reason: 'invalid-input',
    message: 'cannot convert input.body.rows[2].id to int: the number does not fit in 32 bits',
  });
});

describe('a condition', () => {
  const holds = async (when) => {
    const flow = { nodes: { gate: { when, result: true } }, output: { body: '$gate.result' } };
    return (await answerOf(flow, body)) === 'true';
  };

  test.each([
    ['input.body.shop.floor >= 2', true],
    ['$input.body.shop.city == "Lyon"', true],
    ['input.body.none == null', true],
    ['input.body.none != 1', true],
    ['int {input.body.none|5} > 4', true],
    ['input.body.rows[1].tags contains "c"', true],
    ['input.body.rows.id contains 2', false],
    ['input.body.rows[0].tags containsAny input.body.rows[1].tags', false],
    ['input.body.shop.city isEmpty', false],
    ['input.body.shop.city isNotEmpty', false],
    ['input.body.shop isNotEmpty', true],
    ['input.body.shop.city', true],
    ['input.body.zero', false],
    ['true > false', true],
    [['input.body.wanted', 'input.body.zero'], false],
    [{ left: '$input.body.wanted', operator: 'lt', right: 2 }, true],
  ])('%j is %s', async (when, expected) => {
    expect(await holds(when)).toBe(expected);
  });

  test('that compares unlike things says where it stands', async () => {
    await expect(holds('input.body.shop.city == 1')).rejects.toThrow(
      'nodes.gate.when[0]: cannot compare text with a number',
    );
  });
});

describe('a mapping', () => {
  const map = (mapping, more = {}) => answerOf({ output: { body: mapping, ...more } }, body);

  test('keeps the written order, nulls and escaped text, and leaves out what is missing', async () => {
    const mapping = {
      z: '$input.body.zero',
      'a.b': '$$5',
      a: { 'c\\.d': '$19.90' },
      nil: null,
      none: '$input.body.none',
      list: ['$input.body.none'],
    };
    expect(await map(mapping)).toBe('{"z":0,"a":{"b":"$5","c.d":19.90},"nil":null,"list":[null]}');
  });

  test('spreads an object at any depth', async () => {
    expect(await map({ at: { '*': '$input.body.shop', city: 'unknown', open: true } })).toBe(
      '{"at":{"city":"Lyon","floor":2,"open":true}}',
    );
  });

  test('reaches no prototype through its keys', async () => {
    expect(
      await map({
        '__proto__.polluted': '$input.body.wanted',
        'constructor.prototype.polluted': 1,
      }),
    ).toBe('{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}}');
    expect({}.polluted).toBeUndefined();
  });

  test('fails the call if its result does not fit the schema of the output', async () => {
    const schema = {
      required: ['id'],
      properties: { price: { multipleOf: 0.01 }, ids: { uniqueItems: true } },
    };
    expect(await map({ id: 1, price: 0.07 }, { schema })).toBe('{"id":1,"price":0.07}');
    await expect(
      map(
        {
          id: '$input.body.none',
          price: 0.071,
          ids: [
            { a: 1, b: 2 },
            { b: 2, a: 1 },
          ],
        },
        { schema },
      ),
    ).rejects.toThrow(
      'the answer does not fit its schema: id is required,price must be multiple of 0.01,ids must NOT have duplicate items',
    );
  });
});
