import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readAll, serve, startGateway, startUpstream } from '../test-support/harness.js';

const proxyTo = (uri, policies = {}, options = {}) =>
  startGateway({ policies, routes: [{ id: 'all', uri }] }, options);

describe('a pooled connection that the upstream has given up', () => {
  /** Drops every connection when its second request comes, as a timer at its end would. */
  async function startForgetful() {
    const used = new WeakSet();
    const upstream = await startUpstream(({ socket }, response, { body }) => {
      if (used.has(socket)) return socket.destroy();
      used.add(socket);
      response.end(body);
    });
    const { send } = await proxyTo(upstream.url);
    await send();
    upstream.requests.length = 0;
    return { upstream, send };
  }

  test.each([
    ['GET', ''],
    ['PUT', 'small'],
    ['PUT', 'large'.repeat(50_000)],
  ])('costs no %s', async (method, body) => {
    const { send } = await startForgetful();
    const answer = await send('/', { method, body: body || undefined });
    expect([answer.status, answer.body === body]).toEqual([200, true]);
  });

  test('duplicates no POST', async () => {
    const { upstream, send } = await startForgetful();
    expect((await send('/', { method: 'POST' })).json().cause).toBe('upstream-reset');
    expect(upstream.requests).toHaveLength(1);
  });
});

test('connections are reused, also across a release', async () => {
  const upstream = await startUpstream(({ socket }, response) =>
    response.end(String(socket.remotePort)),
  );
  const { send, apply } = await proxyTo(upstream.url);
  const first = await send();
  await apply({ routes: [{ id: 'renamed', uri: upstream.url, responseTimeout: '3s' }] });
  expect((await send()).body).toBe(first.body);
});

test('a changed DNS answer is followed, even by a connection in constant use', async () => {
  const answer = (request, response) => response.end(request.socket.localAddress);
  const { port } = await serve(http.createServer(answer));
  const second = http.createServer(answer).listen(port, '::1');
  const hasIpv6 = await once(second, 'listening').then(
    () => true,
    () => false,
  );
  if (!hasIpv6) await once(second.listen(port, '127.0.0.2'), 'listening');
  onTestFinished(() => second.close().closeAllConnections());
  let address = '127.0.0.1';
  const lookup = (_name, _options, reply) => reply(null, [{ address, family: net.isIP(address) }]);
  const policies = { upstream: { dnsRefresh: 20 } };
  const { send } = await proxyTo(`http://moving.test:${port}`, policies, {
    facilities: { lookup },
  });
  expect((await send()).body).toBe('127.0.0.1');
  address = second.address().address;
  await expect.poll(async () => (await send()).body).toBe(address);
});

test('faults get their own status and cause, and name no address', async () => {
  const closed = await serve(net.createServer());
  closed.server.close();
  const silent = await serve(net.createServer());
  const garbled = await serve(net.createServer((socket) => socket.end('SSH-2.0\r\n')));
  const { send } = await startGateway({
    routes: [
      { id: 'refused', uri: closed.url, predicates: ['Path=/refused'] },
      { id: 'silent', uri: silent.url, predicates: ['Path=/silent'], responseTimeout: 50 },
      {
        id: 'tls',
        uri: `https://127.0.0.1:${silent.port}`,
        predicates: ['Path=/tls'],
        connectTimeout: 50,
      },
      { id: 'garbled', uri: garbled.url, predicates: ['Path=/garbled'] },
    ],
  });
  const answers = await Promise.all(
    ['/refused', '/silent', '/tls', '/garbled'].map((path) => send(path)),
  );
  expect(answers.map((each) => [each.status, each.json().cause])).toEqual([
    [502, 'upstream-unreachable'],
    [504, 'upstream-timeout'],
    [504, 'connect-timeout'],
    [502, 'upstream-invalid'],
  ]);
  expect(answers.map(({ body }) => body).join()).not.toContain('127.0.0.1');
});

test("a stalled upload is the caller's timeout, not the upstream's", async () => {
  const upstream = await startUpstream();
  const { port } = await proxyTo(upstream.url, { upstream: { responseTimeout: 300 } });
  const request = http.request({ host: '127.0.0.1', port, method: 'POST', agent: false });
  request.on('error', () => {}).write('a');
  const [response] = await once(request, 'response');
  expect(response.statusCode).toBe(408);
  request.destroy();
});

test('at maxConnections a request waits its turn, or is refused by name', async () => {
  const waiting = [];
  const upstream = await startUpstream((_, response) => waiting.push(response));
  const patient = await proxyTo(upstream.url, { upstream: { maxConnections: 1 } });
  const calls = [patient.send(), patient.send()];
  for (const turn of [0, 1]) {
    await expect.poll(() => waiting).toHaveLength(turn + 1);
    waiting[turn].end('ok');
  }
  expect(await Promise.all(calls)).toMatchObject([{ body: 'ok' }, { body: 'ok' }]);
  expect(waiting[0].req.socket).toBe(waiting[1].req.socket);

  const hasty = await proxyTo(upstream.url, {
    upstream: { maxConnections: 1, acquireTimeout: 20 },
  });
  const refused = await Promise.race([hasty.send().catch(() => {}), hasty.send().catch(() => {})]);
  expect(refused.json()).toMatchObject({ status: 503, cause: 'upstream-busy' });
});

test('a slow reader holds the upstream back', async () => {
  const chunk = Buffer.alloc(1024 * 1024);
  const total = 200;
  let written = 0;
  let blocked = false;
  const upstream = await startUpstream(async (_, response) => {
    for (; written < total; written++) {
      blocked = !response.write(chunk);
      if (blocked) await once(response, 'drain');
    }
    response.end();
  });
  const { port } = await proxyTo(upstream.url);
  const [response] = await once(http.get({ host: '127.0.0.1', port, agent: false }), 'response');
  let before;
  await expect.poll(() => blocked && before === (before = written), { interval: 200 }).toBe(true);
  expect(written).toBeLessThan(total / 2);
  let received = 0;
  for await (const piece of response) received += piece.length;
  expect(received).toBe(total * chunk.length);
});

test('an outbound proxy is asked to connect, with its login', async () => {
  const upstream = await startUpstream();
  const asked = [];
  const proxy = await serve(
    http.createServer().on('connect', ({ url, headers }, socket) => {
      asked.push([url, headers['proxy-authorization']]);
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(net.connect(upstream.port, '127.0.0.1')).pipe(socket);
    }),
  );
  const settings = { url: `http://me:p%40ss@127.0.0.1:${proxy.port}`, bypass: 'localhost' };
  const { send } = await proxyTo(upstream.url, { upstream: { proxy: settings } });
  expect((await send()).body).toBe('ok');
  expect(asked).toEqual([[`127.0.0.1:${upstream.port}`, `Basic ${btoa('me:p@ss')}`]]);
});

describe('forwarding headers', () => {
  const claimed = {
    host: 'shop.test',
    'x-forwarded-for': '203.0.113.9, 198.51.100.7, 10.0.0.2',
    'x-forwarded-proto': 'https',
  };

  async function pass(forwarding, filters = []) {
    const upstream = await startUpstream();
    const { send, finished } = await startGateway({
      policies: { forwarding },
      routes: [{ id: 'all', uri: upstream.url, filters }],
    });
    await send('/svc/a', { headers: claimed });
    await expect.poll(() => finished).toHaveLength(1);
    return { ...upstream.requests[0].headers, client: finished[0].clientAddress };
  }

  test("an unknown peer's claims are replaced", async () => {
    expect(await pass({}, ['StripPrefix=1'])).toMatchObject({
      'x-forwarded-for': '127.0.0.1',
      'x-forwarded-proto': 'http',
      'x-forwarded-host': 'shop.test',
      'x-forwarded-port': '80',
      'x-forwarded-prefix': '/svc',
      client: '127.0.0.1',
    });
  });

  test('the client is the nearest hop that is no trusted proxy', async () => {
    expect(
      await pass({ trustedProxies: ['127.0.0.1', '10.0.0.0/8'], forwarded: true }),
    ).toMatchObject({
      'x-forwarded-for': '203.0.113.9,198.51.100.7,10.0.0.2,127.0.0.1',
      'x-forwarded-proto': 'https,http',
      forwarded: expect.stringMatching(/^proto=http;host=shop.test;for="127.0.0.1:\d+"$/),
      client: '198.51.100.7',
    });
  });

  test.each([
    ['append', '203.0.113.9,198.51.100.7,10.0.0.2,127.0.0.1'],
    ['reset', '127.0.0.1'],
    ['keep', claimed['x-forwarded-for']],
    ['remove', undefined],
  ])('%s passes claims on as it says, and believes none', async (untrusted, sent) => {
    const headers = await pass({ untrusted });
    expect([headers['x-forwarded-for'], headers.client]).toEqual([sent, '127.0.0.1']);
  });

  test("adopting takes a trusted peer's view", async () => {
    expect(await pass({ trustedProxies: '127.0.0.1,10.0.0.2', adopt: true })).toMatchObject({
      'x-forwarded-for': '198.51.100.7',
      'x-forwarded-proto': 'https',
      'x-forwarded-port': '443',
    });
  });

  test('hop-by-hop headers stop here, in both directions', async () => {
    const upstream = await startUpstream((_, response) =>
      response
        .writeHead(200, { connection: 'x-private', 'x-private': '1', 'proxy-authenticate': 'a' })
        .end(),
    );
    const { port } = await proxyTo(upstream.url);
    const headers = { connection: 'X-Hop, host', 'x-hop': '1', te: 'trailers', 'x-kept': '1' };
    const [response] = await once(
      http.get({ host: '127.0.0.1', port, headers, agent: false }),
      'response',
    );
    await readAll(response);
    const named = (all) =>
      Object.keys(all).filter((name) => /^(x-(hop|kept|private)|te|proxy-.*)$/.test(name));
    expect([named(upstream.requests[0].headers), named(response.headers)]).toEqual([
      ['x-kept'],
      [],
    ]);
  });
});

test('the log says so when a call fails for an unasked 100 Continue', async () => {
  const { url } = await startUpstream((_, response) => {
    response.writeContinue();
    response.end();
  });
  const { send, finished } = await proxyTo(url);
  expect((await send()).status).toBe(502);
  await expect.poll(() => finished[0]?.failure.error).toContain('"100 Continue" unasked');
});
