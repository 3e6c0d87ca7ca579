import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync, statSync, truncateSync } from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { createAuthority } from '../../support/certificates.js';
import { freePort } from '../../support/scratch.js';
import { useFleet } from './support/fleet.js';
import { startProxy, startRelay } from './support/relay.js';

const fleet = useFleet();
afterEach(() => vi.unstubAllEnvs());

const newCache = () => path.join(fleet.folder.path, randomUUID());
const nowhere = async () => `http://127.0.0.1:${await freePort()}`;
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name));

describe('releases', () => {
  test('an agent is not ready until the first release, which it serves and acknowledges', async () => {
    const tenant = await fleet.tenant();
    const live = fleet.own(
      tenant.owner.subscribe(
        'subscription { liveAgents(environment: "dev") { nodes { name online appliedRelease } } }',
      ),
    );
    const shown = () => live.latest?.liveAgents.nodes;
    const app = await tenant.createApp('10001');
    const agent = await tenant.startAgent();
    expect(await agent.call('/orders/1', app)).toBe(503);
    await expect.poll(shown).toEqual([{ name: 'edge', online: true, appliedRelease: null }]);

    await tenant.publish({ orders: { filters: ['AppAuth=10001'] } });
    await expect.poll(shown).toEqual([{ name: 'edge', online: true, appliedRelease: 1 }]);
    expect(await agent.call('/orders/1', app)).toBe(200);
    expect(await agent.call('/orders/1')).toBe(403);
    const [before] = await tenant.agents();
    expect(before).toMatchObject({ desiredRelease: 1, credentialsCurrent: true, refusal: null });

    await agent.close();
    await expect.poll(shown).toEqual([{ name: 'edge', online: false, appliedRelease: 1 }]);
    expect(await tenant.agents()).toMatchObject([{ disconnectReason: 'stopped' }]);
    const restarted = await tenant.startAgent({ token: agent.token });
    await expect.poll(() => restarted.call('/orders/1', app)).toBe(200);
    expect(await tenant.agents()).toMatchObject([{ id: before.id, online: true }]);
  });

  test('a release that does not compile is refused with its reason, and the old one serves', async () => {
    vi.stubEnv('PORTICO_VAR_BACKEND', fleet.backend.url);
    vi.stubEnv('PORTICO_VAR_PARTS', 'a-private-value');
    const tenant = await fleet.tenant();
    await tenant.publish({ orders: { uri: '${PORTICO_VAR_BACKEND}' } });
    const agent = await tenant.startAgent();
    await tenant.publish({ broken: { filters: ['StripPrefix=${PORTICO_VAR_PARTS}'] } });

    await expect.poll(() => tenant.agents()).toMatchObject([{ refusal: { release: 2 } }]);
    const [{ refusal, ...state }] = await tenant.agents();
    expect(state).toMatchObject({ online: true, appliedRelease: 1, desiredRelease: 2 });
    expect(refusal.problems).toEqual([
      { subject: 'route "broken"', message: expect.stringContaining('${PORTICO_VAR_PARTS}') },
    ]);
    expect(JSON.stringify(refusal)).not.toContain('a-private-value');
    expect(await agent.call('/orders/1')).toBe(200);
    expect(
      await tenant.ask('{ fleetSummary(environment: "dev") { online behind refusing } }'),
    ).toEqual({ online: 1, behind: 1, refusing: 1 });

    await tenant.publish({ broken: {} });
    await expect.poll(() => tenant.agents()).toMatchObject([{ appliedRelease: 3, refusal: null }]);
  });

  test("a refusal does not give away the release's secrets", async () => {
    vi.stubEnv('PORTICO_VAR_SUFFIX', '!');
    const tenant = await fleet.tenant();
    await tenant.save('VARIABLE', 'KEY', { value: 'a-secret-value', secret: true });
    await tenant.publish({ broken: { filters: ['StripPrefix=${KEY}${PORTICO_VAR_SUFFIX}'] } });
    await tenant.startAgent();
    await expect.poll(() => tenant.agents()).toMatchObject([{ refusal: { release: 1 } }]);
    const [{ refusal }] = await tenant.agents();
    expect(refusal.problems).toMatchObject([{ message: expect.stringContaining('•••!') }]);
    expect(await fleet.plane.dump(tenant.owner.tenantId)).not.toContain('a-secret-value');
  });

  test("a group serves its own routes, and need not have the others' variables", async () => {
    const tenant = await fleet.tenant();
    await tenant.addGroup('inner');
    await tenant.addGroup('absent');
    const inner = await tenant.startAgent({ token: (await tenant.token('inner')).secret });
    const outer = await tenant.startAgent();
    await tenant.publish({
      common: {},
      admin: { agentGroups: ['inner'] },
      far: { agentGroups: ['absent'], uri: '${PORTICO_VAR_ONLY_THERE}' },
    });
    await expect
      .poll(() => tenant.agents())
      .toMatchObject([{ appliedRelease: 1 }, { appliedRelease: 1 }]);
    expect([await inner.call('/common/'), await inner.call('/admin/')]).toEqual([200, 200]);
    expect([await outer.call('/common/'), await outer.call('/admin/')]).toEqual([200, 404]);
  });

  test('what an online agent lacks is caught before publishing', async () => {
    const plugin = fleet.folder.write(
      'stamp.mjs',
      `export default ({ z, defineFilter }) => ({ name: 'stamp', filters: [defineFilter({
         name: 'Stamp', summary: 'Stamps.', example: 'Stamp', shortcut: [], args: z.strictObject({}),
         compile: () => ({ onRequest: (exchange) => exchange.headers.set('x-stamp', '1') }),
       })] });`,
    );
    const tenant = await fleet.tenant();
    await tenant.addGroup('stamping');
    const { secret: token } = await tenant.token('stamping');
    const stamping = await tenant.startAgent({ token, plugins: [plugin] });
    await tenant.startAgent({ name: 'plain' });
    expect(await tenant.ask('{ pluginSteps(environment: "dev") }')).toMatchObject([
      { name: 'Stamp' },
    ]);

    await tenant.publish({ stamped: { filters: ['Stamp'], agentGroups: ['stamping'] } });
    await expect.poll(() => stamping.call('/stamped/')).toBe(200);
    expect(fleet.backend.requests.at(-1).headers['x-stamp']).toBe('1');

    const number = await tenant.submit({
      all: { filters: ['Stamp'], uri: '${PORTICO_VAR_UNSET}' },
    });
    const refusal = JSON.stringify(
      await tenant.owner.errorOf(
        `mutation { publishChange(environment: "dev", number: ${number}) { number } }`,
      ),
    );
    expect(refusal).toMatch(/agent \\"plain\\" \(version [\d.]+\) lacks the filter Stamp/);
    expect(refusal).toContain('and 1 more lack the variable PORTICO_VAR_UNSET');
    expect(await tenant.agents()).toMatchObject([{ desiredRelease: 1 }, { desiredRelease: 1 }]);
  });

  test('target health is shown as the agents find it', async () => {
    const tenant = await fleet.tenant();
    const dead = await nowhere();
    const healthCheck = { active: { interval: '200ms', unhealthyAfter: 1 } };
    await tenant.save('SERVICE', 'shop', { targets: [fleet.backend.url, dead], healthCheck });
    await tenant.publish({ shop: { uri: 'lb://shop' } });
    await tenant.startAgent();
    const query =
      '{ targetHealth(environment: "dev") { nodes { target healthyAgents unhealthyAgents } } }';
    await expect
      .poll(async () => (await tenant.ask(query)).nodes)
      .toEqual(
        expect.arrayContaining([
          { target: fleet.backend.url, healthyAgents: 1, unhealthyAgents: 0 },
          { target: dead, healthyAgents: 0, unhealthyAgents: 1 },
        ]),
      );
  });
});

describe('credentials and the cache', () => {
  test('a revoked key stays revoked through a rollback and a start from the cache', async () => {
    const tenant = await fleet.tenant();
    const [revoked, kept] = [await tenant.createApp('revoked'), await tenant.createApp('kept')];
    await tenant.publish({ orders: { filters: ['AppAuth=revoked,kept'] } });
    await tenant.publish({ other: {} });
    const cacheDir = newCache();
    const agent = await tenant.startAgent({ cacheDir });
    await expect.poll(() => agent.call('/orders/1', revoked)).toBe(200);

    await tenant.revokeKey(revoked);
    await expect.poll(() => agent.call('/orders/1', revoked)).toBe(403);
    await tenant.ask('mutation { rollBackEnvironment(environment: "dev", to: 1) { number } }');
    await expect.poll(() => tenant.agents()).toMatchObject([{ appliedRelease: 3 }]);
    expect(await agent.call('/orders/1', revoked)).toBe(403);
    await agent.close();

    const offline = await tenant.startAgent({ cacheDir, token: agent.token, url: await nowhere() });
    expect(offline.logged).toContain('Serving release 3 from the cache.');
    expect(await offline.call('/orders/1', kept)).toBe(200);
    expect(await offline.call('/orders/1', revoked)).toBe(403);
    expect(filesIn(cacheDir).length).toBeGreaterThanOrEqual(2);
    for (const file of filesIn(cacheDir)) {
      expect(statSync(file).mode & 0o077).toBe(0);
      expect(readFileSync(file, 'latin1')).toMatch(/^portico-cache 1\n/);
      expect(readFileSync(file, 'latin1')).not.toMatch(new RegExp(`orders|${kept.secret}`));
    }
  });

  test("an app's problem is logged once, not at each change to another", async () => {
    const tenant = await fleet.tenant();
    await tenant.revokeKey(await tenant.createApp('keyless'));
    await tenant.publish({ orders: { filters: ['AppAuth=*'] } });
    const agent = await tenant.startAgent();
    await expect.poll(() => agent.call('/orders/1')).toBe(403);
    const later = await tenant.createApp('later');
    await expect.poll(() => agent.call('/orders/1', later)).toBe(200);
    await expect.poll(() => tenant.agents()).toMatchObject([{ credentialsCurrent: true }]);
    expect(agent.logged.filter((line) => line.includes('keyless'))).toHaveLength(1);
  });

  test('what was revoked or published while an agent was away reaches it on its return', async () => {
    const tenant = await fleet.tenant();
    const app = await tenant.createApp('10001');
    await tenant.publish({ orders: { filters: ['AppAuth=10001'] } });
    const relay = fleet.own(await startRelay(fleet.plane.url));
    const agent = await tenant.startAgent({ url: relay.url });
    await expect.poll(() => agent.call('/orders/1', app)).toBe(200);
    relay.cut();
    await tenant.revokeKey(app);
    await tenant.publish({ news: {} });
    expect(await agent.call('/orders/1', app)).toBe(200);

    relay.mend();
    await expect.poll(() => agent.call('/news/')).toBe(200);
    expect(await agent.call('/orders/1', app)).toBe(403);
    expect(await tenant.agents()).toHaveLength(1);
  });

  test.each(['release', 'credentials'])(
    'with a damaged %s cache the answer is 503',
    async (entry) => {
      const tenant = await fleet.tenant();
      await tenant.publish({ orders: {} });
      const cacheDir = newCache();
      const agent = await tenant.startAgent({ cacheDir });
      await expect.poll(() => agent.isReady()).toBe(true);
      await agent.close();
      truncateSync(
        filesIn(cacheDir).find((file) => file.endsWith(entry)),
        50,
      );

      const offline = await tenant.startAgent({
        cacheDir,
        token: agent.token,
        url: await nowhere(),
      });
      expect([offline.isReady(), await offline.call('/orders/1')]).toEqual([false, 503]);
      expect(offline.logged.join()).toContain('damaged');
    },
  );

  test('a cache that cannot be written costs a warning, not the release', async () => {
    const tenant = await fleet.tenant();
    await tenant.publish({ orders: {} });
    const agent = await tenant.startAgent({ cacheDir: fleet.folder.write('not-a-folder', '') });
    await expect.poll(() => agent.call('/orders/1')).toBe(200);
    await expect.poll(() => agent.logged.join()).toContain('The release cannot be cached');
  });
});

describe('tokens', () => {
  test('a wrong token gets a clear error', async () => {
    const tenant = await fleet.tenant();
    const { secret } = await tenant.token();
    const altered = secret.slice(0, -2) + (secret.endsWith('AA') ? 'BB' : 'AA');
    for (const token of ['nonsense', altered]) {
      await expect(tenant.startAgent({ token })).rejects.toThrow('does not know this agent token');
    }
    await expect(tenant.startAgent({ url: 'ftp://x' })).rejects.toThrow('--url must be');
    expect(await tenant.agents()).toEqual([]);
    expect(JSON.stringify(await fleet.plane.sql('SELECT * FROM agent_tokens'))).not.toContain(
      secret,
    );
  });

  test('revoking a token ends its agents, and only those, and erases their cache', async () => {
    const tenant = await fleet.tenant();
    await tenant.publish({ orders: {} });
    const { secret, token } = await tenant.token();
    const cacheDir = newCache();
    const agent = await tenant.startAgent({ token: secret, cacheDir });
    await tenant.startAgent({ name: 'other' });
    await tenant.ask(`mutation { revokeAgentToken(environment: "dev", id: "${token.id}") { id } }`);

    expect((await agent.failed).message).toContain('revoked');
    await agent.close();
    expect(filesIn(cacheDir)).toEqual([]);
    await expect
      .poll(() => tenant.agents())
      .toMatchObject([
        { name: 'edge', online: false, disconnectReason: 'token-revoked' },
        { name: 'other', online: true },
      ]);
    await expect(tenant.startAgent({ token: secret })).rejects.toThrow('revoked');
  });
});

describe('networks', () => {
  test('an agent dials through HTTPS_PROXY to a control plane with a private authority', async () => {
    const tenant = await fleet.tenant();
    await tenant.publish({ orders: {} });
    const authority = await createAuthority();
    const secured = fleet.own(
      await startRelay(fleet.plane.url, await authority.issue('127.0.0.1')),
    );
    const proxy = fleet.own(await startProxy());
    for (const name of ['no_proxy', 'NO_PROXY', 'https_proxy']) vi.stubEnv(name, '');
    vi.stubEnv('HTTPS_PROXY', proxy.url.replace('//', '//user:pass@'));

    const untrusting = await tenant.startAgent({ url: secured.url });
    await expect.poll(() => untrusting.logged.join()).toContain('--ca-file');
    await untrusting.close();
    const caFile = fleet.folder.write('ca.pem', authority.ca);
    const agent = await tenant.startAgent({ url: secured.url, caFile });
    await expect.poll(() => agent.call('/orders/1')).toBe(200);
    expect(proxy.tunnels.at(-1)).toEqual({
      to: new URL(secured.url).host,
      authorization: `Basic ${btoa('user:pass')}`,
    });

    const tunnels = proxy.tunnels.length;
    vi.stubEnv('NO_PROXY', '127.0.0.1');
    const direct = await tenant.startAgent({ url: secured.url, caFile });
    await expect.poll(() => direct.call('/orders/1')).toBe(200);
    expect(proxy.tunnels).toHaveLength(tunnels);
  });

  test('traffic is counted once, though an acknowledgement is lost and the agent restarts offline', async () => {
    const tenant = await fleet.tenant();
    const app = await tenant.createApp('10001');
    await tenant.publish({ orders: { filters: ['AppAuth=10001'] } });
    const relay = fleet.own(await startRelay(fleet.plane.url));
    const source = { url: relay.url, cacheDir: newCache(), token: (await tenant.token()).secret };
    const counted = async () =>
      (await tenant.ask('{ traffic(environment: "dev") { total { requests } } }')).total.requests;
    const agent = await tenant.startAgent(source);
    await expect.poll(() => agent.isReady()).toBe(true);

    relay.stall({ down: false });
    await agent.call('/orders/1?card=4111', app);
    await expect.poll(counted).toBe(1);
    relay.cut();
    for (const target of ['/orders/2', '/orders/2', '/none']) await agent.call(target);
    await agent.close();

    relay.mend();
    const again = await tenant.startAgent(source);
    await expect.poll(() => again.isReady()).toBe(true);
    await again.call('/orders/3', app);
    await again.close();
    expect(await counted()).toBe(5);
    expect(
      await tenant.ask('{ trafficBreakdown(environment: "dev", by: REFUSAL) { key requests } }'),
    ).toEqual([
      { key: 'app-not-allowed', requests: 2 },
      { key: 'no-route', requests: 1 },
    ]);
    const { keys } = await tenant.ask(
      '{ app(environment: "dev", appId: "10001") { keys { lastUsedAt } } }',
    );
    expect(keys).toEqual([{ lastUsedAt: expect.any(String) }]);
    const shapes =
      'SELECT path, app, calls::int FROM request_shapes WHERE tenant_id = $1 ORDER BY path';
    expect(await fleet.plane.sql(shapes, [tenant.owner.tenantId])).toEqual([
      { path: '/none', app: '', calls: 1 },
      { path: '/orders/1', app: '10001', calls: 1 },
      { path: '/orders/2', app: '', calls: 2 },
      { path: '/orders/3', app: '10001', calls: 1 },
    ]);

    const discreet = await tenant.startAgent({ requestShapes: false });
    await discreet.call('/orders/private');
    await discreet.close();
    expect(await counted()).toBe(6);
    expect(await fleet.plane.sql(shapes, [tenant.owner.tenantId])).toHaveLength(4);
  });
});
