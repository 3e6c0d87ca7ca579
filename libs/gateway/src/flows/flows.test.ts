import http from 'node:http';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { definePlugin, defineFilter } from '../plugin-api.js';
import { problemsOf, startGateway, startUpstream } from '../test-support/harness.js';
import { traceFlows } from './reports.js';

const reply = (response, body, status = 200) =>
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
const configOf = (flow, more = {}) => ({
  flows: { test: flow },
  routes: [{ id: 'test', uri: 'flow://test' }],
  ...more,
});
const startFlow = (flow, more?, options?) => startGateway(configOf(flow, more), options);
const postJson = (body) => ({
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
});

/** An upstream that answers only when the test says so. */
async function startHolding() {
  const held = new Map();
  const closed = [];
  const upstream = await startUpstream((request, response) => {
    held.set(request.url, (body = {}, status = 200) => reply(response, body, status));
    response.on('close', () => response.writableEnded || closed.push(request.url));
  });
  const waitFor = (...urls) => expect.poll(() => [...held.keys()].sort()).toEqual(urls);
  return { ...upstream, closed, waitFor, release: (url, ...answer) => held.get(url)(...answer) };
}

describe('the order of nodes', () => {
  test("a call's body can read its own headers and query, and the last round's body", async () => {
    const { url, requests } = await startUpstream((_request, response) => reply(response, {}));
    const call = {
      http: `POST ${url}/`,
      each: { in: ['a', 'b'] },
      headers: { 'X-Item': '$item' },
      query: { page: '$call.request.headers.x-item' },
      body: { page: '$call.request.params.page', before: '$call.request.body.page' },
    };
    await (await startFlow({ nodes: { call } })).send();
    expect(requests.map(({ body }) => String(body))).toEqual([
      '{"page":"a"}',
      '{"page":"b","before":"a"}',
    ]);
  });

  test('a node starts as soon as its own predecessors end', async () => {
    const { url, waitFor, release } = await startHolding();
    const nodes = {
      slow: `${url}/slow`,
      quick: `${url}/quick`,
      next: { http: `${url}/next/{quick.body.id}`, after: 'quick' },
    };
    const gateway = await startFlow({ nodes, output: { body: ['$slow.body', '$next.body'] } });
    const answer = gateway.send();
    await waitFor('/quick', '/slow');
    release('/quick', { id: 7 });
    await waitFor('/next/7', '/quick', '/slow');
    release('/next/7', 'n');
    release('/slow', 's');
    expect((await answer).json()).toEqual(['s', 'n']);
  });

  test('a parallel loop stays within its bound and keeps its rounds in order', async () => {
    const { url, waitFor, release } = await startHolding();
    const each = { in: '$input.body', parallel: 2, until: 'page.body == "last"' };
    const gateway = await startFlow({
      nodes: { page: { http: `${url}/{item}`, each } },
      output: { body: '$page.rounds[*].body' },
    });
    const answer = gateway.send('/', postJson(['a', 'b', 'c', 'd', 'e']));
    await waitFor('/a', '/b');
    release('/b', 'B');
    await waitFor('/a', '/b', '/c');
    release('/a', 'A');
    await waitFor('/a', '/b', '/c', '/d');
    release('/c', 'last');
    release('/d', 'last');
    expect((await answer).json()).toEqual(['A', 'B', 'last']);
    await waitFor('/a', '/b', '/c', '/d');
  });
});

describe('cancellation', () => {
  test('a caller who leaves breaks off the calls, and no fallback or later node runs', async () => {
    const { url, waitFor, closed, requests } = await startHolding();
    const nodes = {
      first: { http: `${url}/first`, retries: 3, fallback: {} },
      second: { http: `${url}/second`, after: 'first' },
    };
    const gateway = await startFlow({ nodes });
    const request = http.get({ host: '127.0.0.1', port: gateway.port }).on('error', () => {});
    await waitFor('/first');
    request.destroy();
    await expect.poll(() => closed).toEqual(['/first']);
    await expect.poll(() => gateway.finished.map(({ status }) => status)).toEqual([499]);
    expect(requests).toHaveLength(1);
  });

  test('a node that fails breaks off the others', async () => {
    const { url, waitFor, release, closed } = await startHolding();
    const gateway = await startFlow({ nodes: { bad: `${url}/bad`, other: `${url}/other` } });
    const answer = gateway.send();
    await waitFor('/bad', '/other');
    release('/bad', {}, 404);
    expect((await answer).json()).toMatchObject({
      status: 502,
      cause: 'upstream-status',
      message: 'the call "bad" was answered with status 404',
    });
    await expect.poll(() => closed).toEqual(['/other']);
  });

  test("the flow's time limit ends even the wait between attempts", async () => {
    const { url } = await startUpstream((_, response) => reply(response, {}, 503));
    const gateway = await startFlow({
      timeout: '100ms',
      nodes: { a: { http: url, retries: 1, retryInterval: '1h', fallback: {} } },
    });
    expect((await gateway.send()).json()).toMatchObject({ status: 504, cause: 'flow-timeout' });
  });
});

describe('calls', () => {
  test('go through a service, and a retry after 5xx takes its next target', async () => {
    const broken = await startUpstream((_, response) => reply(response, {}, 500));
    const healthy = await startUpstream((_, response) => reply(response, { ok: true }));
    const flow = { nodes: { a: { http: 'lb://shop/x', retries: 1 } }, output: { body: '$a.body' } };
    const gateway = await startFlow(flow, {
      services: { shop: { targets: [broken.url, healthy.url] } },
    });
    for (let turn = 0; turn < 2; turn++)
      expect((await gateway.send()).json()).toEqual({ ok: true });
    expect(broken.requests.length).toBeGreaterThan(0);
  });

  test('fail with 504 or 502, naming the node and no address', async () => {
    const { url, port } = await startUpstream(
      (request) => request.url === '/reset' && request.socket.resetAndDestroy(),
    );
    const gateway = await startFlow({
      nodes: {
        reset: { http: `${url}/reset`, when: 'input.query.reset' },
        stock: { http: url, timeout: 50, after: 'reset' },
      },
    });
    const [late, reset] = [await gateway.send(), await gateway.send('/?reset=1')];
    expect(late.json()).toMatchObject({
      status: 504,
      message: expect.stringContaining('the call "stock" failed'),
    });
    expect(reset.json()).toMatchObject({ status: 502, cause: 'upstream-reset' });
    expect(late.body + reset.body).not.toContain(`:${port}`);
  });

  test('stop reaching an upstream once their breaker is open, and fall back', async () => {
    const upstream = await startUpstream((_, response) => reply(response, {}, 500));
    const args = {
      name: 'stock',
      statusCodes: ['5xx'],
      slidingWindowSize: 2,
      minimumNumberOfCalls: 2,
      timeout: 0,
    };
    const stock = {
      http: upstream.url,
      filters: [{ name: 'CircuitBreaker', args }],
      fallback: { body: 'later' },
    };
    const gateway = await startFlow({ nodes: { stock }, output: { body: '$stock.body' } });
    for (let turn = 0; turn < 4; turn++) expect((await gateway.send()).body).toBe('later');
    expect(upstream.requests).toHaveLength(2);
  });

  test("have their own time limit in place of the routes'", async () => {
    const { url } = await startUpstream((_, response) => setTimeout(reply, 50, response, 'late'));
    const flow = { nodes: { a: { http: url, timeout: '30s' } }, output: { body: '$a.body' } };
    const gateway = await startFlow(flow, { policies: { upstream: { responseTimeout: 1 } } });
    expect((await gateway.send()).body).toBe('late');
  });

  test('carry the request id and trace context, and together stay within a size', async () => {
    const upstream = await startUpstream((_, response) => reply(response, 'x'.repeat(400)));
    const policies = { requestId: true, tracing: true, flows: { maxBytes: 1000 } };
    const gateway = await startFlow(
      { nodes: { a: { http: upstream.url, each: 5 } } },
      { policies },
    );
    const answer = await gateway.send('/', { headers: { 'X-Request-Id': 'r-1' } });
    expect(answer.json().message).toContain('over the limit of 1000 bytes');
    expect(upstream.requests).toHaveLength(3);
    expect(upstream.requests[0].headers).toMatchObject({
      'x-request-id': 'r-1',
      traceparent: expect.stringMatching(/^00-/),
    });
  });

  test('are broken off when together they pass that size, before any has ended', async () => {
    const upstream = await startUpstream((_, response) => response.write('x'.repeat(400)));
    const nodes = { a: upstream.url, b: upstream.url, c: upstream.url };
    const gateway = await startFlow({ nodes }, { policies: { flows: { maxBytes: 1000 } } });
    expect((await gateway.send('/')).json().message).toContain('over the limit of 1000 bytes');
  });

  test('that have failed do not count towards it', async () => {
    const upstream = await startUpstream((_, response) =>
      upstream.requests.length < 3
        ? response.write('x'.repeat(600), () => response.destroy())
        : reply(response, 'x'.repeat(600)),
    );
    const nodes = { a: { http: upstream.url, retries: 2 } };
    const gateway = await startFlow({ nodes }, { policies: { flows: { maxBytes: 1000 } } });
    expect((await gateway.send('/')).status).toBe(200);
  });

  test('read compressed replies, other charsets and +json types', async () => {
    const gbk = Buffer.concat([
      Buffer.from('<?xml version="1.0" encoding="GBK"?><a>'),
      Buffer.from('c0ee', 'hex'),
      Buffer.from('</a>'),
    ]);
    const { url } = await startUpstream((request, response) =>
      request.url === '/xml'
        ? response.writeHead(200, { 'content-type': 'application/soap+xml' }).end(gbk)
        : response
            .writeHead(200, { 'content-type': 'application/hal+json', 'content-encoding': 'gzip' })
            .end(gzipSync('\ufeff{"n":1}')),
    );
    const gateway = await startFlow({
      nodes: { x: `${url}/xml`, j: `${url}/json` },
      output: { body: ['$x.body.a', '$j.body.n'] },
    });
    expect((await gateway.send()).json()).toEqual(['李', 1]);
  });

  test('pass an uploaded file on, byte for byte', async () => {
    const upstream = await startUpstream((_, response) => response.end());
    const body = { document: '$input.body.scan', 'meta.title': '$input.body.title' };
    const gateway = await startFlow({
      nodes: { store: { http: `POST ${upstream.url}`, format: 'multipart', body } },
    });
    const bytes = Buffer.from([0, 255, 13, 10, 45, 45, 128]);
    const form = new FormData();
    form.set('title', 'Zoë');
    form.set('scan', new Blob([bytes], { type: 'image/png' }), '扫描.png');
    expect(
      (await fetch(`http://127.0.0.1:${gateway.port}`, { method: 'POST', body: form })).status,
    ).toBe(200);

    const [sent] = upstream.requests;
    const received = await new Response(sent.bytes, {
      headers: { 'content-type': sent.headers['content-type'] },
    }).formData();
    expect(received.get('meta.title')).toBe('Zoë');
    expect(received.get('document')).toMatchObject({ name: '扫描.png', type: 'image/png' });
    expect(Buffer.from(await received.get('document').arrayBuffer())).toEqual(bytes);
  });

  test('take their host from a resource, but never from the caller', async () => {
    const upstream = await startUpstream((_, response) => reply(response, 1));
    const flow = {
      nodes: {
        a: {
          http: '{resources.crm}/città/{input.query.id}?v={input.query.id}',
          headers: { SOAPAction: '$input.query.id' },
        },
      },
    };
    const gateway = await startFlow(flow, { resources: { crm: { value: `${upstream.url}/v1` } } });
    await gateway.send('/?id=%E6%9D%8E');
    expect(upstream.requests[0].url).toBe('/v1/citt%C3%A0/%E6%9D%8E?v=%E6%9D%8E');
    expect(upstream.requests[0].rawHeaders).toContain('SOAPAction');
    for (const url of ['http://{input.query.host}/x', 'http://127.0.0.1{input.query.rest}']) {
      expect(await problemsOf(configOf({ nodes: { a: url } }))).toEqual([
        expect.stringContaining('only a resource can supply'),
      ]);
    }
    expect(await problemsOf(configOf({ nodes: { a: 'lb://none/x' } }))).toEqual([
      expect.stringMatching(/flow "test": nodes.a.http: there is no service "none"/),
    ]);
  });

  test('to a service with an error add no problem of their own', async () => {
    const config = configOf({ nodes: { a: 'lb://shop/x' } });
    expect(await problemsOf({ ...config, services: { shop: { targets: ['nowhere'] } } })).toEqual([
      expect.stringContaining('service "shop"'),
    ]);
  });
});

describe('input', () => {
  test('that is invalid is answered with 400, and a body over the limit with 413', async () => {
    const input = {
      headers: { required: ['x-Shop'] },
      query: { properties: { page: { type: 'integer', minimum: '1.0' } } },
      body: { properties: { mail: { format: 'email' } } },
    };
    const gateway = await startFlow(
      { input, output: { body: { page: '$input.query.page' } } },
      { policies: { requests: { bufferLimit: 100 } } },
    );
    const send = async (path, body = '{}', headers = { 'X-shop': '1' }) =>
      (await gateway.send(path, { method: 'POST', headers, body })).json();
    expect(await send('/?page=2')).toEqual({ page: '2' });
    expect(await send('/', '{}', {})).toMatchObject({
      status: 400,
      cause: 'invalid-input',
      message: 'Header: X-SHOP is required',
    });
    expect(await send('/?page=0')).toMatchObject({ message: 'Query param: page must be >= 1' });
    expect(await send('/', '{"mail":"x"}')).toMatchObject({
      message: 'Body: mail must match format "email"',
    });
    expect(await send('/', '{')).toMatchObject({
      status: 400,
      message: expect.stringContaining('not valid JSON'),
    });
    expect(
      await send('/', '--x', { 'content-type': 'multipart/form-data; boundary=x' }),
    ).toMatchObject({ status: 400 });
    expect(await send('/', ' '.repeat(101))).toMatchObject({ status: 413 });
  });

  test('that is nested without end fails its own call only', async () => {
    const gateway = await startFlow({ output: { body: '$input.body' } });
    const deep = await gateway.send('/', {
      method: 'POST',
      body: '['.repeat(1e5) + ']'.repeat(1e5),
    });
    expect(deep.json().message).toContain('nested too deeply');
    expect((await gateway.send('/', postJson([1]))).body).toBe('[1]');
  });
});

describe('tracing', () => {
  const resources = { crm: { value: { pass: 'hunter-22' }, secret: true } };

  async function startTraced(more = {}, options = {}) {
    const { url } = await startUpstream((request, response) =>
      request.url === '/down'
        ? reply(response, {}, 503)
        : reply(response, { accessToken: 'tok-12345', user: 'owner' }),
    );
    const nodes = {
      token: { http: `POST ${url}/login`, body: { with: '$resources.crm.pass' } },
      never: { http: url, when: 'false' },
      flaky: {
        http: `${url}/down`,
        headers: { 'X-With': '$token.body.accessToken' },
        after: 'token',
        retries: 1,
        fallback: { body: 0 },
      },
    };
    return startFlow(
      { nodes, output: { body: { user: '$token.body.user' } }, ...more.flow },
      { resources, ...more.config },
      options,
    );
  }

  test("gives each node's input, output and timing, without secrets", async () => {
    let reports;
    const tracer = defineFilter({
      name: 'Trace',
      summary: '',
      example: '',
      compile: () => ({ onRequest: (exchange) => void (reports = traceFlows(exchange)) }),
    });
    const routes = [{ id: 'test', uri: 'flow://test', filters: ['Trace'] }];
    const gateway = await startTraced(
      { config: { routes } },
      { plugins: [definePlugin({ name: 'tracer', filters: [tracer] })] },
    );
    expect((await gateway.send()).json()).toEqual({ user: 'owner' });

    const nodes = Object.fromEntries(reports[0].nodes.map((entry) => [entry.node, entry]));
    expect(nodes).toMatchObject({
      token: {
        outcome: 'done',
        input: { method: 'POST', body: { with: '***' } },
        output: { httpStatus: 200, body: { user: 'owner' } },
      },
      never: { outcome: 'skipped' },
      flaky: {
        outcome: 'fallback',
        attempts: 2,
        output: { body: 0 },
        error: expect.stringContaining('503'),
      },
    });
    expect(nodes.flaky.startMs).toBeGreaterThanOrEqual(nodes.token.durationMs);
    expect(reports[0].context.token.response.body.user).toBe('owner');
    expect(JSON.stringify(reports)).not.toMatch(/hunter-22|tok-12345/);
  });

  test('debug mode logs calls and honours returnContext until its time is up', async () => {
    const lines = [];
    const log = { info: (_, fields) => fields?.flow && lines.push(fields), warn() {}, error() {} };
    const gateway = await startTraced(
      { flow: { debugUntil: new Date(Date.now() + 600_000).toISOString() } },
      { log },
    );
    const ask = async () =>
      (await gateway.send('/', { headers: { returnContext: 'true' } })).json();
    expect((await ask())._context.token.request.body).toEqual({ with: '***' });
    expect(lines).toMatchObject([{ flow: 'test', nodes: { length: 3 } }]);

    vi.setSystemTime(Date.now() + 600_001);
    onTestFinished(() => vi.useRealTimers());
    expect(await ask()).toEqual({ user: 'owner' });
    expect(lines).toHaveLength(1);
  });
});

describe('a script', () => {
  test('that throws keeps what it had printed', async () => {
    const { send } = await startFlow({
      debugUntil: new Date(Date.now() + 600_000).toISOString(),
      output: { script: 'function dyFunc() { console.log("at", 1); throw new Error("no"); }' },
    });
    const answer = await send('/', { headers: { returnContext: 'true' } });
    expect(answer.json()._context).toMatchObject({ exceptionMessage: 'Error: no', logs: ['at 1'] });
  });

  test('that is async fails, and is not taken for a condition that holds', async () => {
    const when = [{ script: 'async function dyFunc() { return false; }' }];
    const { send } = await startFlow({ nodes: { guarded: { when } } });
    expect(await send()).toMatchObject({
      status: 500,
      body: expect.stringContaining('cannot be async'),
    });
  });
});
