import { expect, test } from 'vitest';
import { answerOf, problemsOf } from './test-support/run.js';

const reading = (body, nodes = { order: {} }) => ({ nodes, output: { body } });

test.each([
  [
    'a cycle',
    { nodes: { a: { after: 'c' }, b: { after: 'a' }, c: { after: 'b' } } },
    'nodes.a.after: the nodes form a cycle: a → b → c → a',
  ],
  ['an edge to itself', { nodes: { a: { after: 'a' } } }, 'the nodes form a cycle: a → a'],
  [
    'an edge out of a container',
    { nodes: { box: { nodes: { inner: {} } }, b: { after: 'inner' } } },
    `the edge from "box.inner" to "b" crosses a container's border`,
  ],
  [
    'an edge into a container',
    { nodes: { a: {}, box: { nodes: { inner: { after: 'a' } } } } },
    `the edge from "a" to "box.inner" crosses`,
  ],
  [
    'an edge from nowhere',
    { nodes: { order: {}, b: { after: 'ordre' } } },
    'there is no node "ordre". Did you mean "order"?',
  ],
  [
    'an unknown node',
    reading('$ordr.result'),
    'output.body: unknown reference "ordr": there is no such node. Did you mean "order"?',
  ],
  [
    'an unknown node in a container',
    reading('$order.request9.body'),
    '"order.request9.body" names an unknown node "request9"',
  ],
  ['an unknown member', reading('$input.qeury.a'), 'unknown member "qeury". Did you mean "query"?'],
  [
    'an ambiguous name',
    reading('$x.result', { a: { nodes: { x: {} } }, b: { nodes: { x: {} } } }),
    'several nodes are named "x". Write a.x',
  ],
  [
    'an unknown function',
    reading({ a: '$fn.string.concta("a")' }),
    'output.body.a: unknown function "fn.string.concta". Did you mean "fn.string.concat"?',
  ],
  ['too few arguments', reading('$fn.math.mod(1)'), 'fn.math.mod(a, b) cannot take 1 arguments'],
  [
    'a fixed argument of no use',
    reading('$fn.date.now("yyyy-qq")'),
    '"q" has no meaning in a date pattern',
  ],
  [
    'an unknown resource',
    reading('$resources.rate'),
    'there is no resource "rate". Did you mean "rates"?',
  ],
  [
    'a node that may not have ended',
    { nodes: { a: {}, box: { nodes: { b: { result: '$a.result' } } } } },
    '"a.result" may be read before "a" has ended. Give "box" the setting "after: a"',
  ],
  [
    'an item outside a loop',
    reading('$item'),
    '"item" is known only within a node that has "each"',
  ],
  [
    'a broken expression',
    reading('$5 off'),
    'expected the end at character 3. For plain text that starts with $, write $$',
  ],
  ['a reserved name', { nodes: { input: {} } }, '"input" has a meaning of its own'],
  [
    'a protocol without a caller',
    { nodes: { a: { dubbo: { service: 'a.B', method: 'c' } } } },
    'nodes.a.dubbo: this gateway cannot make dubbo calls',
  ],
  [
    'a language without an engine',
    reading({ $groovy: 'return 1' }),
    'this gateway cannot run groovy scripts',
  ],
  [
    'a schema that is none',
    { input: { body: { type: 'text' } } },
    'input.body: schema/type must be equal to one of the allowed values',
  ],
  [
    'a schema from elsewhere',
    { input: { body: { $ref: 'other.json' } } },
    "can't resolve reference other.json",
  ],
  [
    'a header that frames the body',
    { output: { headers: { 'Content-Length': 1 } } },
    'the gateway sets this header itself',
  ],
  ['an impossible status', { output: { status: 99 } }, 'from 200 to 599'],
  [
    'debug mode without an end in sight',
    { debugUntil: '2999-01-01T00:00:00Z' },
    'debug mode must end within 7 days',
  ],
  [
    'too many nodes',
    { nodes: Object.fromEntries(Array.from({ length: 201 }, (_, n) => [`n${n}`, {}])) },
    '201 nodes are over the limit of 200',
  ],
])('refuses %s', async (_, flow, message) => {
  const problems = await problemsOf(flow, { rates: 1 });
  expect(problems).toEqual([expect.stringContaining(message)]);
  expect(problems[0]).toMatch(/^error/);
});

test('a flow that is not strict is only warned of what may go wrong in a call', async () => {
  const flow = {
    ...reading({ a: '$resources.none', b: '$fn.math.mod(1)' }),
    settings: { strict: false },
  };
  expect(await problemsOf(flow)).toEqual([
    expect.stringMatching(/^warning.*no resource/),
    expect.stringMatching(/^warning.*cannot take/),
  ]);
  await expect(answerOf(flow)).rejects.toThrow('cannot take 1 arguments');
});

test('an inner loop sees its own item, and the outer one by name', async () => {
  const cell = { each: { in: '$row.item', parallel: 2 }, result: '$`{row.index}:{item}`' };
  const row = {
    each: { in: '$input.body', parallel: 2 },
    nodes: { cell },
    result: '$cell.rounds.result',
  };
  const answer = await answerOf(reading('$row.rounds.result', { row }), [['a', 'b'], [], ['c']]);
  expect(JSON.parse(answer)).toEqual([['0:a', '0:b'], [], ['2:c']]);
});

test('the limit on rounds is for all loops together', async () => {
  const nodes = { outer: { each: 40, nodes: { inner: { each: 40 } } } };
  await expect(answerOf({ nodes })).rejects.toThrow('over the limit of 1000 rounds');
});

test('a mapping may read the whole of what it becomes a part of', async () => {
  const { request } = JSON.parse(await answerOf({ output: { body: '$input' } }, { a: 1 }));
  expect(request.body).toEqual({ a: 1 });
  const nodes = { box: { each: 2, result: { before: '$box.rounds', own: '$box' } } };
  const rounds = JSON.parse(await answerOf(reading('$box.rounds[*].result', nodes)));
  expect(rounds).toMatchObject([
    { before: [], own: { item: 1 } },
    { before: [{ item: 1 }], own: { item: 2 } },
  ]);
});

test('members keep their written order beside a "*", as the sequences of XML need', async () => {
  const order = { id: '$input.body.id', '*': '$input.body.rest', note: 'fixed', last: '$traceId' };
  const answer = await answerOf(
    { output: { body: { order, version: 1 } } },
    { id: 7, rest: { sku: 'tea', count: 2 } },
  );
  expect(answer).toBe(
    '{"order":{"id":7,"sku":"tea","count":2,"note":"fixed","last":"trace"},"version":1}',
  );
});

test('an XML body with several roots is warned of, and still written', async () => {
  const xml = (body) => ({ output: { format: 'xml', body } });
  const two = { a: 1, b: '$input.body.b' };
  expect(await problemsOf(xml(two))).toEqual([
    expect.stringContaining('warning: output.body: XML has one root element, but this has a, b'),
  ]);
  expect(await problemsOf(xml({ 'a.b': 1, 'a.c': 2 }))).toEqual([]);
  expect(await answerOf(xml(two))).toMatch(/\?><a>1<\/a>$/);
  expect(await answerOf(xml({}))).toBe('');
  expect(await answerOf(xml(two), { b: 2 })).toContain('<a>1</a><b>2</b>');
});
