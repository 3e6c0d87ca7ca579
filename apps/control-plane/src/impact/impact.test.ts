import { describe, expect, test } from 'vitest';
import { describeApp } from './app-description.js';
import { explain } from './explain.js';
import { replay } from './replay.js';
import { outlineRoutes } from './route-outlines.js';

const on = (...predicates) => ({ uri: 'http://127.0.0.1:9', predicates });
const outline = (routes, others = []) =>
  outlineRoutes([
    ...Object.entries(routes).map(([id, value]) => ({ kind: 'route', id, value })),
    ...others,
  ]);

describe('replay', () => {
  async function effectOf(before, after, shape = {}, others = []) {
    const seen = {
      method: 'GET',
      host: 'api.test',
      path: '/a',
      appId: null,
      group: 'default',
      routeId: 'all',
      ...shape,
    };
    const [call] = await replay([seen], await outline(before), await outline(after, others));
    return call && `${call.certain ? '' : 'may '}${call.effect} ${call.before}>${call.after}`;
  }
  const all = on('Path=/**');
  const beta = on('Path=/a', 'Header=X-Beta');

  test.each([
    [{ all }, undefined],
    [{ all: on('Path=/**', 'Method=POST') }, 'LOSES_ROUTE all>null'],
    [{ all: on('Host=other.test') }, 'LOSES_ROUTE all>null'],
    [{ all: { ...all, agentGroups: ['edge'] } }, 'LOSES_ROUTE all>null'],
    [{ all: { ...all, uri: 'http://127.0.0.1:10' } }, 'CHANGES_UPSTREAM all>all'],
    [{ all: { ...all, filters: ['AppAuth=*'] } }, 'LOSES_ACCESS all>all'],
    [{ all: { ...all, filters: ['AllowIps=10.0.0.0/8'] } }, 'may LOSES_ACCESS all>all'],
    [{ all: on('Path=/**', 'Query=key') }, 'may LOSES_ROUTE all>null'],
    [{ beta, all }, 'may CHANGES_ROUTE all>beta'],
    [{ all, beta }, undefined],
    [{ plugged: on('Path=/a', 'SomePlugin'), all }, 'may CHANGES_ROUTE all>plugged'],
  ])('from a catch-all route to %j: %s', async (after, expected) => {
    expect(await effectOf({ all }, after)).toBe(expected);
  });

  test('the route that served a call settles the conditions that stay the same', async () => {
    const both = { beta, all };
    expect(await effectOf(both, both)).toBeUndefined();
    expect(await effectOf(both, both, { routeId: 'beta' })).toBeUndefined();
    expect(await effectOf(both, { all }, { routeId: 'beta' })).toBe('CHANGES_ROUTE beta>all');
    expect(await effectOf(both, { beta })).toBe('LOSES_ROUTE all>null');
    expect(await effectOf({}, { all }, { routeId: null })).toBe('GAINS_ROUTE null>all');
  });

  test("a call changes its upstream with its service's targets", async () => {
    const seen = { method: 'GET', host: 'api.test', path: '/a', appId: null, routeId: 'all' };
    const using = (value) =>
      outline({ all: { ...all, uri: 'lb://shop' } }, [{ kind: 'service', id: 'shop', value }]);
    const targets = ['http://127.0.0.1:9'];
    const effects = async (service) =>
      replay([seen], await using({ targets }), await using(service));
    expect(await effects({ targets, balance: 'least-requests' })).toEqual([]);
    expect(await effects({ targets: ['http://127.0.0.1:10'] })).toMatchObject([
      { effect: 'CHANGES_UPSTREAM', detail: 'The targets of the service shop change.' },
    ]);
  });

  test('default filters and the App predicate count', async () => {
    const policy = {
      kind: 'policy',
      id: 'defaultFilters',
      value: [{ name: 'AppAuth', args: { apps: 'web, till' } }],
    };
    expect(await effectOf({ all }, { all }, { appId: 'till' }, [policy])).toBeUndefined();
    expect(await effectOf({ all }, { all }, { appId: 'kiosk' }, [policy])).toBe(
      'LOSES_ACCESS all>all',
    );
    expect(await effectOf({ all }, { own: on('App=till'), all }, { appId: 'till' })).toBe(
      'CHANGES_ROUTE all>own',
    );
    expect(await effectOf({ all }, { own: on('App=web'), all }, { appId: 'till' })).toBeUndefined();
  });
});

test('explain names the route, what it captured and why others passed', async () => {
  const routes = await outline({
    elsewhere: on('Path=/other'),
    write: on('Path=/orders/{name}', 'Method=POST'),
    hidden: on('Header=X-Key, ${SECRET}'),
    read: {
      ...on('Path=/orders/{id}', 'Header=X-Tier, gold'),
      filters: ['AppAuth=*', 'AppAuth=web', 'StripPrefix=1'],
    },
  });
  const headers = [{ name: 'X-Tier', value: 'gold' }];
  expect(
    await explain(routes, { method: 'get', url: 'https://api.test/orders/7?x=1', headers }),
  ).toMatchObject({
    routeId: 'read',
    uri: 'http://127.0.0.1:9',
    apps: ['web'],
    variables: { id: '7' },
    untried: ['hidden'],
    nearMisses: [{ routeId: 'write', reasons: ['Method=POST does not hold: the method is GET'] }],
    upstream: { method: 'GET', url: 'http://127.0.0.1:9/7?x=1' },
  });
  await expect(explain(routes, { method: 'GET', url: 'no path' })).rejects.toThrow('not a path');
});

test("explain masks a secret and an agent's variable, and foresees no failure", async () => {
  const filters = ['AddRequestHeader=Authorization, Bearer ${TOKEN}'];
  const routes = await outline({ orders: { ...on('Path=/**'), filters } }, [
    { kind: 'variable', id: 'TOKEN', value: { secret: true } },
    {
      kind: 'policy',
      id: 'defaultFilters',
      value: ['AddRequestHeader=X-Zone, ${PORTICO_VAR_ZONE}'],
    },
  ]);
  const { answer, upstream } = await explain(routes, { method: 'GET', url: '/orders' });
  expect(answer).toBeUndefined();
  expect(upstream.headers).toEqual(
    expect.arrayContaining([
      { name: 'Authorization', value: 'Bearer ***' },
      { name: 'X-Zone', value: '***' },
    ]),
  );
});

test("an app's description has the operations that admit it", async () => {
  const guarded = (apps, ...predicates) => ({ ...on(...predicates), filters: [`AppAuth=${apps}`] });
  const routes = await outline({
    order: guarded('web', 'Path=/orders/{id:\\d{3}}', 'Method=GET'),
    files: guarded('*', 'Path=/files/**', 'Method=PUT', 'Header=X-Kind'),
    admin: guarded('staff', 'Path=/admin'),
    open: on('Path=/open'),
  });
  const { paths, security } = await describeApp(routes, { appId: 'web', auth: 'md5-sign' }, '1');
  expect(Object.keys(paths)).toEqual(['/orders/{id}', '/files/{path}']);
  expect(paths['/orders/{id}']).toEqual({
    get: expect.objectContaining({ parameters: [expect.objectContaining({ name: 'id' })] }),
  });
  expect(paths['/files/{path}'].put.description).toBe('Only if: Header=X-Kind');
  expect(security).toEqual([{ appId: [], timestamp: [], signature: [] }]);
});
