import { gzipSync } from 'node:zlib';
import { Sandbox } from '@portico/sandbox';
import { expect, test } from 'vitest';
import { problemsOf, startGateway, startUpstream } from '../test-support/harness.js';

const script = (source, body?) => ({ name: 'Script', args: { source, body } });

const REWRITE = `
function onRequest(request) {
  if (!request.headers['x-shop']) return { status: 401, body: { why: 'no shop' } };
  request.state.shop = request.headers['x-shop'];
  delete request.headers['x-shop'];
  request.headers['x-item'] = [request.variables.id, 2];
  request.path = '/v2/' + request.state.shop;
  if (request.query.q) request.query.q += '&more';
}
function onResponse(response, request) {
  response.headers['x-shop'] = request.state.shop;
  response.status = 201;
}`;

const BODIES = `
function onRequest(request) { request.body = { wrapped: JSON.parse(request.body) }; }
function onResponse(response) { return { ...response, body: response.body.toUpperCase() }; }`;

const FAULTS = `
function onRequest(request) {
  if (request.query.spin) for (;;);
  if (request.query.hog) for (const all = []; ; ) all.push(new Uint8Array(1e6));
  if (request.query.header) request.headers['x-a'] = request.query.header;
  else throw new Error('internal detail');
}`;

test('scripts choose routes, change requests and responses, answer, and fail alone', async () => {
  const upstream = await startUpstream((request, response) =>
    request.method === 'POST'
      ? response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('stored'))
      : response.end('ok'),
  );
  const route = (id, predicates, ...filters) => ({ id, uri: upstream.url, predicates, filters });
  const { send } = await startGateway({
    routes: [
      route('throws', [script('request.none.x')], 'SetStatus=418'),
      route('deep', [script('Number(request.query.page) > 100;')], 'SetStatus=410'),
      route(
        'body',
        ['Method=PUT', script('function test(request) { return request.body === "yes"; }', true)],
        'SetStatus=202',
      ),
      route('rewrite', ['Path=/items/{id}'], script(REWRITE)),
      route('bodies', ['Path=/bodies'], script(BODIES, true)),
      route('faults', ['Path=/faults'], script(FAULTS)),
    ],
  });

  expect((await send('/?page=101')).status).toBe(410);
  expect((await send('/?page=99')).status).toBe(404);
  expect((await send('/', { method: 'PUT', body: 'yes' })).status).toBe(202);
  expect(upstream.requests.at(-1).body).toBe('yes');

  const refused = await send('/items/7');
  expect([refused.status, refused.json(), refused.headers['content-type']]).toEqual([
    401,
    { why: 'no shop' },
    'application/json',
  ]);
  const headers = { 'X-Shop': 'north', 'X-Kept': '\u00ff' };
  expect(await send('/items/7?a=%7e+1', { headers })).toMatchObject({
    status: 201,
    body: 'ok',
    headers: { 'x-shop': 'north' },
  });
  expect(upstream.requests.at(-1)).toMatchObject({
    url: '/v2/north?a=%7e+1',
    headers: { 'x-item': '7, 2', 'x-kept': '\u00ff' },
  });
  expect(upstream.requests.at(-1).headers['x-shop']).toBeUndefined();
  await send('/items/7?q=a+b', { headers });
  expect(upstream.requests.at(-1).url).toBe('/v2/north?q=a%20b%26more');

  const stored = await send('/bodies', { method: 'POST', body: '[1]' });
  expect([stored.body, stored.headers['content-encoding']]).toEqual(['STORED', undefined]);
  expect(upstream.requests.at(-1)).toMatchObject({
    body: '{"wrapped":[1]}',
    headers: { 'content-type': 'application/json' },
  });

  const calls = upstream.requests.length;
  const faults = await Promise.all(
    ['', 'spin=1', 'hog=1', 'header=a%0D%0Ab'].map((query) => send(`/faults?${query}`)),
  );
  expect(faults.map((fault) => [fault.status, fault.json().message])).toEqual([
    [500, "The route's script failed"],
    [500, "The route's script failed: the script is over the limit of 200 ms"],
    [500, "The route's script failed: the script is over the limit of 32 MB"],
    [500, "The route's script failed"],
  ]);
  expect(upstream.requests).toHaveLength(calls);
  expect((await send('/faults?header=fine')).body).toBe('ok');
});

test('the parameters that a script leaves alone keep their bytes and their order', async () => {
  const upstream = await startUpstream();
  const source = `function onRequest({ query }) { query.shop = 'a b'; query.n = 3; delete query.key; }`;
  const { send } = await startGateway({
    routes: [{ id: 'a', uri: upstream.url, filters: [script(source)] }],
  });
  await send('/?gbk=%D6%D0&n=1&flag&key=k&2=a+b,c&n=2');
  expect(upstream.requests[0].url).toBe('/?gbk=%D6%D0&n=3&flag&2=a+b,c&shop=a%20b');
});

test('validation finds faults in scripts without running them', async () => {
  const problemsWith = (source) =>
    problemsOf({
      flows: { f: { output: { script: source } } },
      routes: [{ id: 'a', uri: 'no://op', filters: [script(source)] }],
    });
  expect(await problemsWith('for (;;); function dyFunc() {} function onRequest() {}')).toEqual([]);
  expect(await problemsWith('function (')).toEqual([
    expect.stringContaining('syntax error'),
    expect.stringContaining('syntax error'),
  ]);
  expect((await problemsWith('1')).join()).toMatch(
    /must define function dyFunc.*must define function onRequest/,
  );
});

test("what a flow's script prints is shown in debug mode", async () => {
  const output = { script: 'function dyFunc() { console.log("seen", { n: 1 }); print(2); }' };
  const debugUntil = new Date(Date.now() + 600_000).toISOString();
  const { send } = await startGateway({
    flows: { f: { output, debugUntil } },
    routes: [{ id: 'f', uri: 'flow://f' }],
  });
  const answer = await send('/', { headers: { returnContext: 'true' } });
  expect(answer.json()._context.logs).toEqual(['seen {"n":1}', '2']);
});

test('a config without a script has no sandbox', async () => {
  const { gateway, apply } = await startGateway({ flows: { f: {} } });
  const sandboxes = () => [...gateway.sharedThings].filter((thing) => thing instanceof Sandbox);
  expect(sandboxes()).toHaveLength(0);
  await apply({ flows: { f: { output: { script: 'function dyFunc() {}' } } } });
  expect(sandboxes()).toHaveLength(1);
});
