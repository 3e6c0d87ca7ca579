import { createHmac } from 'node:crypto';
import { signHeaders } from '@portico/signing';
import { describe, expect, test } from 'vitest';
import { load, serve } from '../test-support/files.js';

const route = (id, path, more = {}) => ({
  id,
  service: 's',
  path,
  proxyMode: 3,
  httpHostPorts: ['http://a.test'],
  ...more,
});
const serveRecords = (records) => serve({ 'fizz.json': records });
const messageOf = ({ status, body }) => `${status} ${JSON.parse(body).message}`;
const plugin = (name, config, more = {}) => ({
  plugin: name,
  config: JSON.stringify(config),
  ...more,
});
const withPlugins = (...pluginConfigs) => serveRecords([route('a', '/', { pluginConfigs })]);

describe('precedence', () => {
  test.each([
    ['/** is last', '/a/**', '', '/a/x'],
    ['an equal pattern is first', '/a/b', '/a/?', '/a/b'],
    ['the longer of two open ends', '/a/b/**', '/a/**', '/a/b/c'],
    ['an open end loses to a pattern without **', '/*/*/*', '/a/b/**', '/a/b/c'],
    ['the lower score', '/a/b/*', '/a/{x}/{y}', '/a/b/c'],
    ['the longer pattern', '/a/bb*', '/a/{long}', '/a/bbb'],
    ['fewer stars', '/a/{x}', '/a/*', '/a/b'],
    ['the exact slash', '/a', '/a/', '/a'],
    ['the exact slash, the other way', '/a/', '/a', '/a/'],
  ])('%s', async (_, winner, loser, path) => {
    const routes = [route('loser', loser), route('winner', winner)];
    for (const records of [routes, routes.toReversed()]) {
      expect((await (await serveRecords(records)).send(`/s${path}`)).routeId).toBe('s-winner');
    }
  });

  test('a named method beats any, and a forbidden route competes like any other', async () => {
    const { send } = await serveRecords([
      route('any', '/a'),
      route('post', '/a', { method: 'post', access: 'f' }),
    ]);
    expect((await send('/s/a')).routeId).toBe('s-any');
    expect(messageOf(await send('/s/a', { method: 'POST' }))).toBe(
      "403 app null can't access matching route",
    );
  });
});

test('paths are rewritten, and the rest is refused in the words of FizzGate', async () => {
  const { send } = await serveRecords({
    settings: { gateway: { prefix: '/proxy' } },
    routes: [
      route(1, '/v/{lang:[a-z]+}/doc/**', { backendPath: '/{lang}/files/{$2}' }),
      route(2, '/plain/**', {
        backendPath: null,
        httpHostPorts: ['http://192.0.2.1:81', 'http://192.0.2.2:81'],
      }),
      route(3, '/gone', { isDeleted: 1 }),
    ],
  });
  expect((await send('/proxy/s/v/de/doc/a/b?q=1')).upstream.url).toBe('/de/files/a/b?q=1');
  expect((await send('/proxy/s/plain/x')).upstream.url).toBe('/plain/x');
  expect(messageOf(await send('/proxy/s/gone'))).toBe(
    "403 s don't have api config matching [default] group GET method /gone path",
  );
  expect(messageOf(await send('/proxy/t/x'))).toBe('403 no service t in flow config');
  expect(messageOf(await send('/other/s/x'))).toBe('500 wrong prefix /other');
  expect(JSON.parse((await send('/proxy/t')).body)).toEqual({
    msgCode: 403,
    message: expect.any(String),
    traceId: expect.any(String),
  });
});

describe('apps', () => {
  const apps = [
    { app: 'signer', useAuth: 1, authType: 1, secretkey: 's3cr3t' },
    {
      app: 'keyed',
      useAuth: 1,
      authType: 3,
      secretkey: 'k',
      useWhiteList: 1,
      ips: '10.1.2.*,10.1.3.10-20',
    },
    { app: 'stranger', useAuth: 0 },
  ];
  const restricted = route(1, '/a/b', { appEnable: 1 });
  const binding = { id: 1, apps: ['signer', 'keyed'] };
  const as = (app, more = {}) => ({ headers: { 'fizz-appid': app, ...more } });

  test('are checked by their own method and IP list', async () => {
    const { send } = await serveRecords([restricted, binding, ...apps]);
    expect(
      (await send('/s/a/b', { headers: signHeaders({ appId: 'signer', secret: 's3cr3t' }) }))
        .status,
    ).toBe(200);
    expect(messageOf(await send('/s/a/b', as('signer')))).toBe(
      '403 signer not present timestamp null or sign null',
    );
    expect(
      (await send('/s/a/b', { ...as('keyed', { 'fizz-sign': 'k' }), address: '10.1.3.15' })).status,
    ).toBe(200);
    expect(messageOf(await send('/s/a/b', { ...as('keyed'), address: '10.1.3.21' }))).toBe(
      '403 10.1.3.21 not in keyed app white list',
    );
    expect(messageOf(await send('/s/a/b', as('stranger')))).toBe(
      "403 app stranger can't access matching routes",
    );
  });

  test('one that is not bound lands on a broader open route, if there is one', async () => {
    const { send } = await serveRecords([
      restricted,
      binding,
      route(2, '/a/**', { method: 'GET' }),
      ...apps,
    ]);
    expect((await send('/s/a/b', as('stranger'))).routeId).toBe('s-2');
    expect((await send('/s/a/b', as('signer'))).status).toBe(403);
    expect(messageOf(await send('/s/a/b', { ...as('stranger'), method: 'PUT' }))).toBe(
      "403 app stranger can't access matching routes",
    );
  });

  test('settings rename the headers and reshape refusals', async () => {
    const settings = {
      'custom.header.appid': 'x-app',
      'fizz.error.response': { 'code-field': 'code', 'http-status.enable': false },
    };
    const { send } = await serveRecords({
      settings,
      routes: [{ ...restricted, apps: ['stranger'] }],
      apps,
    });
    expect((await send('/s/a/b', { headers: { 'x-app': 'stranger' } })).upstream).toBeDefined();
    for (const path of ['/s/a/b', '/s/none']) {
      const { status, body } = await send(path);
      expect([status, JSON.parse(body).code]).toEqual([200, 403]);
    }
  });

  test('an empty IP list admits nobody', async () => {
    const { config } = await load({
      'apps.json': { a: JSON.stringify({ app: 'a', useAuth: 0, useWhiteList: 1, ips: '' }) },
    });
    expect(config.apps).toMatchObject([{ id: 'a', auth: 'none', suspended: true }]);
  });
});

describe('plugins', () => {
  const base64 = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  function bearer(secret, claims = {}) {
    const content = `${base64({ alg: 'HS256' })}.${base64(claims)}`;
    return {
      authorization: `Bearer ${content}.${createHmac('sha256', secret).update(content).digest('base64url')}`,
    };
  }

  test("JWT: the route's key wins, and its answer and header settings apply", async () => {
    const [own, shared] = ['a', 'b'].map((letter) => letter.repeat(32));
    const config = {
      key: own,
      passHeader: [false],
      statusCode: 418,
      contentType: 'text/plain',
      respBody: 'no',
    };
    const { send } = await withPlugins(
      plugin('jwtAuthPlugin', config, { fixedConfig: `{"secretKey": "${shared}"}` }),
    );
    expect(
      (await send('/s/a', { headers: bearer(own) })).upstream.headers.has('authorization'),
    ).toBe(false);
    expect(await send('/s/a', { headers: bearer(shared) })).toMatchObject({
      status: 418,
      body: 'no',
    });
  });

  test("Basic: the route's users shadow the plugin's", async () => {
    const fixedConfig = '{"users": {"a": "old", "b": "2"}}';
    const { send } = await withPlugins(
      plugin('basicAuthPlugin', { users: '{"a": "new"}' }, { fixedConfig }),
    );
    const login = (pair) => send('/s/a', { headers: { authorization: `Basic ${btoa(pair)}` } });
    expect([(await login('a:new')).status, (await login('b:2')).status]).toEqual([200, 200]);
    const { status, body, headers } = await login('a:old');
    expect([status, body, headers.getAll('www-authenticate')]).toEqual([
      401,
      '',
      ['Basic Realm="input username and password"'],
    ]);
  });

  test("IP lists, also from the route's group and in the plugins' order", async () => {
    const { send } = await serveRecords([
      {
        group: 'default',
        pluginConfigs: [plugin('fizz_plugin_ip', { blackIp: '10.0.0.1\n10.0.1.*' }, { order: 2 })],
      },
      route('a', '/', {
        pluginConfigs: [
          plugin(
            'fizz_plugin_ip',
            { whiteIp: '10.0.0.0/8', errorRespContent: 'first' },
            { order: 1 },
          ),
        ],
      }),
    ]);
    expect(await send('/s/a', { address: '10.0.1.5' })).toMatchObject({
      status: 403,
      body: '{"msg":"非法IP","code":-1}',
    });
    expect((await send('/s/a', { address: '192.0.2.1' })).body).toBe('first');
    expect((await send('/s/a', { address: '10.0.0.2' })).status).toBe(200);
  });

  test.each([
    [
      "method == 'post' and query.v != '1'",
      ['/s/a?v=2', { method: 'POST' }],
      ['/s/a?v=1', { method: 'POST' }],
    ],
    [
      "header['x-a'] eq 'a.b' || cookie.c in {'1', 2}",
      ['/s/a', { headers: { cookie: 'c=2' } }],
      ['/s/a', { headers: { 'x-a': 'axb' } }],
    ],
    ["!(exist('query.old')) && matches('path', '/s/\\\\d+')", ['/s/1'], ['/s/1?old']],
    [
      "clientIpInRange('10.0.0.1', '10.0.0.9')",
      ['/s/a', { address: '10.0.0.5' }],
      ['/s/a', { address: '10.0.0.10' }],
    ],
    ["jwtClaim('plan') == 'beta'", ['/s/a', { headers: bearer('x', { plan: 'beta' }) }], ['/s/a']],
    [
      'body.user.id == 7',
      [
        '/s/a',
        {
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body: '{"user": {"id": 7}}',
        },
      ],
      ['/s/a'],
    ],
    ['random() < 0 or query.a != null and random() <= 1', ['/s/a?a'], ['/s/a']],
  ])('a gray release on %s', async (triggerCondition, diverted, usual) => {
    const { send } = await withPlugins(
      plugin('GrayReleasePlugin', { triggerCondition, routeType: 6, body: 'gray' }),
    );
    expect([(await send(...diverted)).body, (await send(...usual)).body]).toEqual(['gray', '']);
  });

  test('a gray release keeps the plugins before it and skips those after', async () => {
    const routeConfig = 'type : http\nserviceName : b.test:81\npath : /new/{$1}\nheader : a=1,b=2';
    const { send } = await withPlugins(
      plugin('fizz_plugin_ip', { blackIp: '10.0.0.1' }, { order: 1 }),
      plugin(
        'GrayReleasePlugin',
        { triggerCondition: "exist('query.new')", routeType: 3, routeConfig },
        { order: 2 },
      ),
      plugin('fizz_plugin_ip', { blackIp: '10.0.0.2' }, { order: 3 }),
    );
    const { upstream, exchange } = await send('/s/x?new', { address: '10.0.0.2' });
    expect([exchange.route.uri, upstream.url, upstream.headers.get('b')]).toEqual([
      'http://b.test:81',
      '/new/x?new',
      '2',
    ]);
    expect((await send('/s/x?new', { address: '10.0.0.1' })).status).toBe(403);
  });
});

test('groups, timeouts, retries and the registry are carried over', async () => {
  const settings = { 'spring.cloud.nacos.server-addr': 'n.test:8848' };
  const routes = [
    {
      id: 1,
      service: 's',
      backendService: 'orders',
      gatewayGroup: 'edge,inner',
      timeout: 900,
      retryCount: 2,
      retryInterval: 50,
    },
  ];
  const { config, messages } = await load({ 'fizz.json': { settings, routes } });
  expect(messages).toEqual([]);
  expect(config.policies.discovery.registries.nacos).toBeDefined();
  expect(config.routes[0]).toMatchObject({
    uri: 'lb://orders',
    agentGroups: ['edge', 'inner'],
    responseTimeout: 900,
  });
  expect(config.routes[0].filters.at(-1).args).toMatchObject({
    retries: 2,
    series: [],
    backoff: { firstBackoff: 50, factor: 1 },
  });
});

test('nothing that cannot be imported is skipped', async () => {
  const { messages } = await load({
    'fizz.json': [
      route(1, '/a', { pluginConfigs: [plugin('companyAuthPlugin', {})] }),
      route(2, '/b', {
        pluginConfigs: [plugin('GrayReleasePlugin', { triggerCondition: 'query.a > 3' })],
      }),
      route(3, '/c', { timeout: 'long' }),
      { something: 'else' },
    ],
  });
  const expected = [
    'unknown filter "companyAuthPlugin"',
    '"query.a > 3" is not supported',
    'timeout: expected',
    'not one of',
  ];
  expect(messages).toEqual(
    expect.arrayContaining(
      expected.map((text) => expect.stringMatching(`^fizz.json:\\d+:\\d+: error: .*${text}`)),
    ),
  );
});

test('a deleted app that is still bound is refused, and one that was made again is not', async () => {
  const { send } = await serveRecords([
    route(1, '/a', { appEnable: 1, apps: ['gone', 'back'] }),
    { app: 'gone', useAuth: 0, isDeleted: 1 },
    { app: 'back', useAuth: 0, isDeleted: 1 },
    { app: 'back', useAuth: 0 },
  ]);
  const callAs = (app) => send('/s/a', { headers: { 'fizz-appid': app } });
  expect(messageOf(await callAs('gone'))).toBe("403 app gone can't access matching routes");
  expect((await callAs('back')).status).toBe(200);
});
