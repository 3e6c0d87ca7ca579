import { describe, expect, test } from 'vitest';
import { load, loadSpring } from '../../test-support/files.js';

async function configOf(gateway, rest?) {
  const { config, messages } = await loadSpring(gateway, rest);
  expect(messages).toEqual([]);
  return config;
}

const documentOf = async (gateway, rest?) => (await loadSpring(gateway, rest)).document;

describe('the client', () => {
  test("has Spring's defaults", async () => {
    const { policies, server } = await configOf({});
    expect(policies.upstream).toMatchObject({ connectTimeout: 30_000, responseTimeout: 0 });
    expect(server.port).toBe(8080);
  });

  test('takes its pool, timeouts and proxy', async () => {
    const { policies } = await configOf({
      httpclient: {
        responseTimeout: 'PT5S',
        max_header_size: '16KB',
        pool: {
          type: 'FIXED',
          'max-connections': 9,
          'acquire-timeout': 100,
          'max-idle-time': '1m',
          name: 'x',
        },
        proxy: {
          host: 'proxy.test',
          port: 3128,
          username: 'u',
          password: 'p@ss',
          'non-proxy-hosts-pattern': '.*\\.local',
        },
      },
    });
    expect(policies.upstream).toMatchObject({
      responseTimeout: 5000,
      maxHeaderSize: 16_384,
      maxConnections: 9,
      acquireTimeout: 100,
      idleTimeout: 60_000,
      proxy: { url: 'http://u:p%40ss@proxy.test:3128', bypass: '.*\\.local' },
    });
    const elastic = await configOf({ 'httpclient.pool.max-connections': 9 });
    expect(elastic.policies.upstream.maxConnections).toBe(0);
  });
});

describe('TLS', () => {
  test('of upstreams', async () => {
    const ssl = {
      'trusted-x509-certificates': ['classpath:ca.pem'],
      'key-store': 'file:me.p12',
      'key-store-password': 'pw',
    };
    expect((await documentOf({ httpclient: { ssl } })).policies.upstream.tls).toEqual({
      ca: ['ca.pem'],
      pfx: 'me.p12',
      passphrase: 'pw',
    });
    const insecure = await configOf({ 'httpclient.ssl.useInsecureTrustManager': true });
    expect(insecure.policies.upstream.tls.insecure).toBe(true);
  });

  test('of the listener, from bundles', async () => {
    const pem = (name) => ({
      keystore: { certificate: `${name}.crt`, 'private-key': `${name}.key` },
      'truststore.certificate': 'ca.crt',
    });
    const ssl = {
      bundle: 'main',
      'client-auth': 'need',
      'server-name-bundles': [{ 'server-name': 'b.test', bundle: 'other' }],
    };
    const { server } = await documentOf(
      {},
      { 'server.ssl': ssl, 'spring.ssl.bundle.pem': { main: pem('a'), other: pem('b') } },
    );
    expect(server.tls).toEqual({
      certificates: [
        { cert: 'a.crt', key: 'a.key' },
        { cert: 'b.crt', key: 'b.key', hosts: ['b.test'] },
      ],
      clientCa: 'ca.crt',
    });
  });

  test.each([
    [
      { 'key-store': 'classpath:edge.jks' },
      /warning: .*keytool -importkeystore -srckeystore edge.jks/,
    ],
    [
      { 'key-store': 'a.p12', 'client-auth': 'need', 'trust-store': 'trust.jks' },
      /error: .*must be given as PEM/,
    ],
    [{ bundle: 'none' }, /error: unknown SSL bundle "none"/],
  ])('explains %j', async (ssl, message) => {
    expect((await loadSpring({}, { 'server.ssl': ssl })).messages).toContainEqual(
      expect.stringMatching(message),
    );
  });
});

test('forwarding follows the era of the root', async () => {
  const older = async (more) =>
    (
      await load({
        'f.yml': { 'spring.cloud.gateway': { routes: ['a=no://op,Path=/a'], ...more } },
      })
    ).config.policies;
  expect(await older({})).toMatchObject({
    forwarding: { untrusted: 'append', forwarded: true },
    otherPreflights: 'refuse',
  });
  expect((await older({ 'trusted-proxies': '10\\..*' })).forwarding).toMatchObject({
    untrusted: 'reset',
    trustedPattern: '10\\..*',
  });
  expect((await older({ 'x-forwarded.enabled': false })).forwarding).toMatchObject({
    xForwarded: [],
    remove: [],
  });
  const adopting = await configOf(
    { 'trusted-proxies': '.*' },
    { 'server.forward-headers-strategy': 'NATIVE' },
  );
  expect(adopting.policies.forwarding.adopt).toBe(true);
});

describe('the actuator', () => {
  const exposed = { 'endpoints.web.exposure.include': 'gateway,prometheus' };
  test.each([
    [
      { 'endpoint.gateway.access': 'unrestricted' },
      { gateway: 'none', health: true, prometheus: false },
    ],
    [
      { ...exposed, 'endpoint.gateway.access': 'READ_ONLY' },
      { gateway: 'read-only', health: false, prometheus: true },
    ],
    [
      { ...exposed, 'endpoint.gateway.enabled': true, 'server.port': 9001 },
      { gateway: 'unrestricted' },
    ],
    [
      {
        ...exposed,
        'endpoint.gateway.enabled': true,
        'endpoints.access.max-permitted': 'read-only',
      },
      { gateway: 'read-only' },
    ],
    [
      {
        'endpoints.web.exposure': { include: '*', exclude: 'gateway' },
        'endpoint.gateway.enabled': true,
      },
      { gateway: 'none' },
    ],
    [
      { server: { port: 9001, address: '127.0.0.1', 'base-path': '/m' } },
      { port: 9001, host: '127.0.0.1', basePath: '/m/actuator' },
    ],
  ])('%j', async (management, expected) => {
    expect((await configOf({}, { management })).server.actuator).toMatchObject(expected);
  });

  test("is warned about when it is writable on the callers' port", async () => {
    const management = { ...exposed, 'endpoint.gateway.enabled': true };
    const { config, messages } = await loadSpring({}, { management });
    expect(config.server.actuator.gateway).toBe('unrestricted');
    expect(messages).toEqual([expect.stringContaining('lets every caller change routes')]);
  });

  test('stays off, and says so, when it is exposed without access', async () => {
    const { config, messages } = await loadSpring({}, { management: exposed });
    expect(config.server.actuator.gateway).toBe('none');
    expect(messages).toEqual([expect.stringContaining('grants no access')]);
  });
});

describe('discovery', () => {
  const routes = ['a=lb://orders,Path=/a'];
  const eureka = {
    'eureka.client': {
      serviceUrl: { defaultZone: 'http://a.test/eureka/,http://b.test/eureka/' },
      'registry-fetch-interval-seconds': 7,
    },
  };
  const locator = (more) => ({ routes, 'discovery.locator': { enabled: true, ...more } });

  test.each([
    [
      eureka,
      { eureka: { servers: ['http://a.test/eureka/', 'http://b.test/eureka/'], refresh: 7000 } },
    ],
    [
      {
        'eureka.client': {
          region: 'eu',
          'availability-zones': { eu: 'east,west', us: 'far' },
          'service-url': { west: 'http://w.test/', east: 'http://e.test/', far: 'http://f.test/' },
        },
      },
      { eureka: { servers: ['http://e.test/', 'http://w.test/'] } },
    ],
    [
      {
        'spring.cloud.nacos': {
          'server-addr': 'n.test:8848',
          username: 'u',
          password: 'p',
          discovery: { namespace: 'dev', group: 'G' },
        },
      },
      {
        nacos: {
          servers: ['http://n.test:8848'],
          username: 'u',
          password: 'p',
          namespace: 'dev',
          group: 'G',
        },
      },
    ],
    [
      { 'spring.cloud.consul': { host: 'c.test', 'discovery.acl-token': 't' } },
      { consul: { servers: ['http://c.test:8500'], token: 't' } },
    ],
  ])('reads the registry of %j', async (rest, registries) => {
    const config = await configOf({ routes }, rest);
    expect(config.policies.discovery.registries).toMatchObject(registries);
    expect(config.services).toEqual({});
  });

  test('leaves out a registry that is switched off', async () => {
    const { config } = await loadSpring({ routes }, { ...eureka, 'eureka.client.enabled': false });
    expect([config.policies.discovery.registries, config.services.orders.targets]).toEqual([
      {},
      [],
    ]);
  });

  test('reads static lists', async () => {
    const rest = {
      'spring.cloud.discovery.client.simple.instances': {
        'a.b': [{ host: 'a.test', port: 1, secure: true }],
      },
      'orders.ribbon.listOfServers': 'a.test:1, b.test:2',
    };
    expect((await documentOf({ routes }, rest)).services).toEqual({
      'a.b': { targets: ['https://a.test:1'] },
      orders: { targets: ['http://a.test:1', 'http://b.test:2'] },
    });
  });

  test("the locator writes Eureka's names in capitals unless told otherwise", async () => {
    const predicatesOf = async (more) =>
      (await configOf(locator(more), eureka)).policies.discovery.locator.predicates;
    expect(await predicatesOf({})).toEqual(['Path=/{service:upper}/**']);
    expect(await predicatesOf({ lowerCaseServiceId: true })).toEqual(['Path=/{service:lower}/**']);
  });

  test.each([
    ["serviceId == 'a' or serviceId.startsWith('b')", { include: ['a', 'b*'] }],
    [
      "serviceId matches '.*-api' && !serviceId.equals('x') and metadata['k'] == 'v'",
      { include: ['*-api'], exclude: ['x'], metadata: { k: 'v' } },
    ],
  ])('the locator selects by %s', async (expression, expected) => {
    const { policies } = await configOf(locator({ 'include-expression': expression }), eureka);
    expect(policies.discovery.locator).toMatchObject(expected);
  });

  test.each(["serviceId == 'a' or metadata['k'] == 'v'", 'port > 1'])(
    'the locator refuses %s',
    async (expression) => {
      const { messages } = await loadSpring(locator({ 'include-expression': expression }), eureka);
      expect(messages).toEqual([expect.stringMatching(/error: .*is not supported/)]);
    },
  );
});

test.each([
  [
    { 'spring.data.redis': { host: 'r.test', password: 'p/w', database: 2, 'ssl.enabled': true } },
    'rediss://:p%2Fw@r.test:6379/2',
  ],
  [{ 'spring.redis.port': 1 }, 'redis://localhost:1'],
  [{ 'spring.data.redis': { url: 'redis://u.test', host: 'r.test' } }, 'redis://u.test'],
])('Redis from %j is used by a rate limiter', async (rest, url) => {
  const limited = { 'default-filters': ['RequestRateLimiter=1, 1, #{@ip}'] };
  expect((await configOf(limited, rest)).server.redis.url).toBe(url);
  expect((await configOf({}, rest)).server.redis).toBeUndefined();
});

test('what is not carried over is warned about by name', async () => {
  const gateway = {
    'httpclient.wiretap': true,
    'httpserver.wiretap': false,
    'global-filter.netty-routing.enabled': false,
  };
  const rest = {
    'spring.security.oauth2.client': { a: 1 },
    'spring.cloud.nacos.config.server-addr': 'n',
    'spring.config.import': 'nacos:gateway.yml',
  };
  const { messages } = await loadSpring(gateway, rest);
  const names = [
    'nacos:gateway.yml',
    'httpclient.wiretap',
    'spring.security',
    'spring.cloud.nacos.config',
    'netty-routing',
  ];
  expect(messages).toEqual(names.map((name) => expect.stringMatching(`warning: .*${name}`)));
});

test('a gateway that is switched off serves no route', async () => {
  expect((await loadSpring({ enabled: false })).config.routes).toEqual([]);
});
