import https from 'node:https';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createAuthority } from '../../../../test/support/certificates.js';
import { freePort, tempFolder } from '../../../../test/support/scratch.js';
import { serverSchema } from '@portico/config';
import { describeServices, listedServices, LocalCoordinator } from '../index.js';
import { problemsOf, serve, startGateway } from '../test-support/harness.js';
import {
  answerers,
  recordingLog,
  routedTo,
  sortedAnswerers,
  startBackends,
} from './test-support/backends.js';
import {
  startConsul,
  startEureka,
  startKubernetes,
  startNacos,
  startNameServer,
} from './test-support/registries.js';

const withRegistry = (registry, more) => ({
  policies: { discovery: { registries: { main: { refresh: '50ms', ...registry } }, ...more } },
});
const fromRegistry = (registry, more) => ({
  ...withRegistry(registry, more),
  routes: [{ id: 'shop', uri: 'lb://shop' }],
});
const errorOf = ({ gateway }) => describeServices(gateway)[0].error;

afterEach(() => vi.unstubAllEnvs());

describe.each([
  [
    'Nacos 2',
    'nacos',
    (all) => startNacos(all, { password: 'p&ss' }),
    { username: 'gateway', password: 'p&ss' },
  ],
  [
    'Nacos 3',
    'nacos',
    (all) => startNacos(all, { version: 3, password: 'p' }),
    { username: 'gateway', password: 'p' },
  ],
  ['Eureka', 'eureka', startEureka, {}],
  ['Consul', 'consul', (all) => startConsul(all, { token: 't' }), { token: 't' }],
  ['Kubernetes', 'kubernetes', (all) => startKubernetes(all, { token: 't' }), { token: 't' }],
])('%s', (_, type, start, login) => {
  test('is followed, and what it last said is kept while it is down', async () => {
    const [a, b, c] = await startBackends('a', 'b', 'c');
    const registry = await start({
      shop: [{ port: a.port }, { port: b.port }, { port: c.port, healthy: false }],
    });
    const log = recordingLog();
    const config = fromRegistry({
      type,
      servers: [`127.0.0.1:${await freePort()}`, registry.url],
      ...login,
    });
    const gateway = await startGateway(config, { log });
    expect(await sortedAnswerers(gateway, 4)).toBe('aabb');

    registry.services.shop = [{ port: c.port }];
    await expect.poll(() => sortedAnswerers(gateway, 2)).toBe('cc');

    registry.down = true;
    await expect.poll(() => errorOf(gateway)).toBeDefined();
    await gateway.apply({ ...config, routes: [{ id: 'renamed', uri: 'lb://shop' }] });
    expect(await sortedAnswerers(gateway, 2)).toBe('cc');

    registry.services.shop = [{ port: a.port }];
    registry.down = false;
    await expect.poll(() => sortedAnswerers(gateway, 2)).toBe('aa');
    expect(log.lines).toEqual([
      expect.stringContaining('cannot be asked'),
      'The registry main answers again.',
    ]);

    delete registry.services.shop;
    await expect.poll(() => answerers(gateway, 1)).toEqual([503]);
    expect(errorOf(gateway)).toBeUndefined();
  });

  test('lists its services for the locator', async () => {
    const registry = await start({ shop: [{ port: 1 }], stock: [{ port: 2 }] });
    const { gateway } = await startGateway(
      withRegistry({ type, servers: registry.url, ...login }, { locator: {} }),
    );
    expect(listedServices(gateway).map(({ name }) => name.toLowerCase())).toEqual([
      'shop',
      'stock',
    ]);
  });
});

test('a registry that comes back empty is given time to refill', async () => {
  const [a] = await startBackends('a');
  const registry = await startEureka({ shop: [{ port: a.port }] });
  const gateway = await startGateway(fromRegistry({ type: 'eureka', servers: registry.url }));
  registry.down = true;
  await expect.poll(() => errorOf(gateway)).toBeDefined();
  delete registry.services.shop;
  registry.down = false;
  await expect.poll(() => errorOf(gateway)).toBeUndefined();
  expect(await answerers(gateway, 1)).toEqual(['a']);

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61_000 });
  onTestFinished(() => vi.useRealTimers());
  await expect.poll(() => answerers(gateway, 1)).toEqual([503]);
});

test('workers share one look-up, so a new one has instances while the registry is down', async () => {
  const [a] = await startBackends('a');
  const registry = await startConsul({ shop: [{ port: a.port }] });
  const config = fromRegistry({ type: 'consul', servers: registry.url, refresh: '1h' });
  const coordinator = new LocalCoordinator();
  await Promise.all([1, 2].map(() => startGateway(config, { coordinator })));
  registry.down = true;
  expect(await answerers(await startGateway(config, { coordinator }), 1)).toEqual(['a']);
  expect(registry.asked).toHaveLength(1);
});

test('validating a config asks no registry, and dropping a service ends its look-ups', async () => {
  const registry = await startConsul({});
  const settings = { type: 'consul', servers: registry.url };
  expect(await problemsOf(fromRegistry(settings, { locator: {} }))).toEqual([]);
  expect(registry.asked).toEqual([]);

  const gateway = await startGateway(fromRegistry(settings));
  await gateway.apply({ ...withRegistry(settings), routes: [{ id: 'stock', uri: 'lb://stock' }] });
  const askedFor = (name) =>
    registry.asked.filter(({ pathname }) => pathname.endsWith(name)).length;
  await expect.poll(() => askedFor('stock')).toBeGreaterThan(2);
  const last = askedFor('shop');
  await expect.poll(() => askedFor('stock')).toBeGreaterThan(6);
  expect(askedFor('shop')).toBe(last);
});

describe('Nacos', () => {
  test('takes weights, metadata, group, namespace and clusters, and logs in again when it must', async () => {
    const [a, b, c] = await startBackends('a', 'b', 'c');
    const stable = { track: 'stable' };
    const instances = [
      { port: a.port, weight: 1.5, metadata: stable },
      { port: b.port, weight: 0.5, metadata: stable },
      { port: c.port, metadata: { track: 'canary' } },
      { host: 'not a/host', port: c.port, metadata: stable },
    ];
    const registry = await startNacos({ 'shop-service': instances }, { password: 'p' });
    const settings = {
      servers: registry.url,
      username: 'u',
      password: 'p',
      group: 'G',
      namespace: 'n',
      clusters: 'x,y',
    };
    const gateway = await startGateway(
      routedTo(
        { discovery: { name: 'shop-service', metadata: stable } },
        withRegistry({ type: 'nacos', ...settings }),
      ),
    );
    expect(await sortedAnswerers(gateway, 4)).toBe('aaab');
    expect(Object.fromEntries(registry.asked[1].searchParams)).toMatchObject({
      groupName: 'G',
      namespaceId: 'n',
      clusters: 'x,y',
    });

    registry.token = 'second';
    instances.shift();
    await expect.poll(() => sortedAnswerers(gateway, 4)).toBe('bbbb');
    expect(registry.asked.filter(({ pathname }) => pathname.endsWith('/login'))).toHaveLength(2);
  });

  test('a wrong password is named as such, without the password', async () => {
    const registry = await startNacos({}, { password: 'right' });
    const gateway = await startGateway(
      fromRegistry({ type: 'nacos', servers: registry.url, username: 'u', password: 'wrong' }),
    );
    expect(errorOf(gateway)).toBe(`${registry.url} answered 403; check its credentials`);
  });

  test('a long list is read page by page', async () => {
    const registry = await startNacos(
      Object.fromEntries(Array.from({ length: 1001 }, (_, n) => [`s${n}`, []])),
    );
    const { gateway } = await startGateway(
      withRegistry({ type: 'nacos', servers: registry.url }, { locator: {} }),
    );
    expect(listedServices(gateway)).toHaveLength(1001);
  });

  test('the services of a group with a similar name are not listed', async () => {
    const foreign = Array.from({ length: 500 }, (_, n) => [`foreign${n}`, []]);
    const registry = await startNacos({ ...Object.fromEntries(foreign), shop: [] }, { version: 3 });
    const { gateway } = await startGateway(
      withRegistry({ type: 'nacos', servers: registry.url }, { locator: {} }),
    );
    expect(listedServices(gateway)).toHaveLength(1);
  });
});

test('instances that Consul hides from the token are an error, not an empty service', async () => {
  const [a] = await startBackends('a');
  const registry = await startConsul({ shop: [{ port: a.port }] });
  const gateway = await startGateway(fromRegistry({ type: 'consul', servers: registry.url }));
  registry.headers = { 'X-Consul-Results-Filtered-By-ACLs': 'true' };
  registry.services.shop = [];
  await expect.poll(() => errorOf(gateway)).toContain('service:read and node:read');
  expect(await sortedAnswerers(gateway, 1)).toBe('a');
});

test('a pod that is in two Kubernetes slices gets no more calls than another', async () => {
  const [a, b] = await startBackends('a', 'b');
  const registry = await startKubernetes({ shop: [a, a, b].map(({ port }) => ({ port })) });
  const gateway = await startGateway(fromRegistry({ type: 'kubernetes', servers: registry.url }));
  expect(await sortedAnswerers(gateway, 6)).toBe('aaabbb');
});

describe('Eureka', () => {
  test('a wrong path is an error, not an empty service', async () => {
    const registry = await startEureka({ shop: [{ port: 1 }] });
    const config = fromRegistry({ type: 'eureka', servers: `${registry.url}/v9` });
    expect(errorOf(await startGateway(config))).toMatch(/404/);
  });

  test.each([
    ['shop', [1, 3, 4]],
    ['SHOP', [1, 3, 4]],
    ['Canary', [2]],
    ['outlet', [4]],
  ])('%s is a virtual host in any case, or else an application', async (name, ports) => {
    const registry = await startEureka({
      shop: [{ port: 1 }, { port: 2, vip: 'canary' }, { port: 3, vip: 'other,Shop' }],
      outlet: [{ port: 4, vip: 'shop' }],
    });
    const { gateway } = await startGateway({
      ...withRegistry({ type: 'eureka', servers: registry.url }),
      routes: [{ id: 'r', uri: `lb://${name}` }],
    });
    const { targets } = describeServices(gateway)[0];
    expect(targets.map(({ url }) => Number(new URL(url).port))).toEqual(ports);
  });

  test('the first login in its URLs is for every server, and a refusal may be a warm-up', async () => {
    const registry = await startEureka({ shop: [{ port: 1 }] }, { login: 'user:p@ss' });
    const servers = [`http://user:p%40ss@127.0.0.1:${await freePort()}`, registry.url];
    const gateway = await startGateway(fromRegistry({ type: 'eureka', servers }));
    expect(describeServices(gateway.gateway)[0].targets).toHaveLength(1);
    registry.warmingUp = true;
    await expect.poll(() => errorOf(gateway)).toMatch(/403.*has started empty/);
  });
});

describe('DNS', () => {
  const address = (name, data = '127.0.0.1') => ({ type: 'A', name, data });
  const srv = (port, priority, weight) => ({
    type: 'SRV',
    name: '_http._tcp.shop.test',
    data: { target: 'node.test', port, priority, weight },
  });

  test('SRV records of the best priority are used by weight, and kept through a server failure', async () => {
    const [a, b, c] = await startBackends('a', 'b', 'c');
    const dns = await startNameServer([
      srv(a.port, 1, 30),
      srv(b.port, 1, 10),
      srv(c.port, 2, 50),
      address('node.test'),
    ]);
    const gateway = await startGateway(
      routedTo(
        { discovery: { name: '_http._tcp.shop.test' } },
        withRegistry({ type: 'dns', servers: dns.address }),
      ),
    );
    expect(await sortedAnswerers(gateway, 4)).toBe('aaab');
    dns.records.splice(0, 2);
    await expect.poll(() => sortedAnswerers(gateway, 2)).toBe('cc');
    dns.down = true;
    await expect.poll(() => errorOf(gateway)).toMatch(/ESERVFAIL/);
    expect(await answerers(gateway, 1)).toEqual(['c']);
  });

  test('each A record is a target, called by the name in Host and TLS', async () => {
    const authority = await createAuthority();
    const secure = await serve(
      https.createServer(await authority.issue('shop.test'), ({ headers, socket }, response) =>
        response.end(`${headers.host} ${socket.servername}`),
      ),
    );
    const dns = await startNameServer([address('shop.test'), address('shop.test', '127.0.0.2')]);
    const { policies } = withRegistry({ type: 'dns', servers: dns.address });
    const discovery = { name: 'shop.test', port: secure.port, scheme: 'https' };
    const upstream = { tls: { ca: authority.ca } };
    const gateway = await startGateway(
      routedTo({ discovery }, { policies: { ...policies, upstream } }),
    );
    expect(describeServices(gateway.gateway)[0].targets).toHaveLength(2);
    expect((await gateway.send('/')).body).toBe(`shop.test:${secure.port} shop.test`);
  });

  test("the system's resolver needs no registry entry", async () => {
    const [a] = await startBackends('a');
    const gateway = await startGateway(
      routedTo({ discovery: { registry: 'dns', name: 'localhost', port: a.port } }),
    );
    expect(await answerers(gateway, 1)).toEqual(['a']);
  });
});

describe('inside a Kubernetes pod', () => {
  async function startCluster() {
    const [a, b] = await startBackends('a', 'b');
    const authority = await createAuthority();
    const options = { token: 'first', namespace: 'team', tls: await authority.issue('127.0.0.1') };
    const cluster = await startKubernetes({ shop: [{ port: a.port, adminPort: b.port }] }, options);
    const account = tempFolder();
    onTestFinished(account.remove);
    for (const [name, text] of Object.entries({
      token: 'first\n',
      namespace: 'team',
      'ca.crt': authority.ca,
    })) {
      account.write(name, text);
    }
    vi.stubEnv('KUBERNETES_SERVICE_HOST', '127.0.0.1');
    vi.stubEnv('KUBERNETES_SERVICE_PORT', String(cluster.port));
    return { cluster, account, b, facilities: { serviceAccountDirectory: account.path } };
  }

  test('the service account is used, and its renewed token too', async () => {
    const { cluster, account, b, facilities } = await startCluster();
    const gateway = await startGateway(fromRegistry({ type: 'kubernetes' }), { facilities });
    expect(await answerers(gateway, 1)).toEqual(['a']);
    cluster.token = 'second';
    account.write('token', 'second');
    cluster.services.shop = [{ port: b.port }];
    await expect.poll(() => answerers(gateway, 1)).toEqual(['b']);
  });

  test('a release may use it only if the operator allows, and never toward a server of its own', async () => {
    const { cluster, facilities } = await startCluster();
    const config = routedTo({ discovery: { registry: 'kubernetes', port: 'admin' } });
    await expect(
      startGateway(config, { facilities, compile: { origin: 'release' } }),
    ).rejects.toThrow(/allowServiceAccount/);
    expect(cluster.asked).toEqual([]);

    const compile = {
      origin: 'release',
      server: serverSchema.parse({ allowServiceAccount: true }),
    };
    const gateway = await startGateway(config, { facilities, compile });
    expect(await answerers(gateway, 1)).toEqual(['b']);

    const other = await startKubernetes({}, { token: 'first' });
    await gateway.apply(fromRegistry({ type: 'kubernetes', servers: other.url }));
    expect(errorOf(gateway)).toMatch(/401/);
  });
});

test.each([
  [{ type: 'etcd' }, {}, /expected a "type" of/],
  [{ type: 'nacos' }, {}, /servers/],
  [{ type: 'dns', servers: 'ns.test' }, {}, /must be IP addresses/],
  [
    { type: 'consul', servers: 'consul.test', ca: 'ca.pem' },
    {},
    /a release cannot read the agent's file/,
  ],
  [{ type: 'dns' }, { default: 'mian' }, /no registry "mian". Did you mean "main"/],
  [{ type: 'dns' }, { locator: {} }, /can list its services/],
  [
    { type: 'consul', servers: 'consul.test' },
    { locator: { filters: 'StripPrefx=1' } },
    /Did you mean "StripPrefix"/,
  ],
])('the registry %j with %j is reported', async (registry, more, message) => {
  expect(await problemsOf(withRegistry(registry, more), { origin: 'release' })).toEqual([
    expect.stringMatching(message),
  ]);
});
