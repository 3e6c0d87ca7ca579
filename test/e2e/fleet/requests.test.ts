import { randomUUID } from 'node:crypto';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Spool } from '@portico/agent';
import { CallbackDispatcher } from '../../../apps/control-plane/src/callbacks/dispatcher.js';
import { makeRoom } from '../../../apps/control-plane/src/callbacks/retention.js';
import { Database, systemScope } from '../../../apps/control-plane/src/platform.js';
import { useFleet } from './support/fleet.js';
import { post, startReceiver } from './support/receiver.js';
import { startRelay } from './support/relay.js';

const fleet = useFleet();
afterEach(() => vi.unstubAllEnvs());

describe('callbacks', () => {
  async function withCallback(callback) {
    const tenant = await fleet.tenant();
    await tenant.save('CALLBACK', 'paid', { retry: { attempts: 3, firstWait: 20 }, ...callback });
    await tenant.publish({ pay: { uri: 'callback://paid' } });
    const fields = 'id state deliveries { receiver state attempts status }';
    const calls = async (args = '') =>
      (await tenant.ask(`{ callbackCalls(environment: "dev" ${args}) { nodes { ${fields} } } }`))
        .nodes;
    return { tenant, calls };
  }

  test('a call is queued before it is answered, retried, given up, inspected and replayed', async () => {
    const [ledger, mail] = [fleet.own(await startReceiver()), fleet.own(await startReceiver(500))];
    const receivers = [
      { name: 'ledger', uri: ledger.url },
      { name: 'mail', uri: mail.url, path: '/send' },
    ];
    const { tenant, calls } = await withCallback({ receivers });
    const replica = fleet.own(await fleet.plane.startReplica());
    const agent = await tenant.startAgent({ url: replica.url });
    const { status, id } = await post(`${agent.url}/pay/1?token=hidden`, 'card 4111', {
      authorization: 'Bearer hidden',
    });
    expect([status, await calls()]).toMatchObject([200, [{ id }]]);
    await expect
      .poll(() => calls('state: FAILED'))
      .toEqual([
        {
          id,
          state: 'FAILED',
          deliveries: [
            { receiver: 'ledger', state: 'DELIVERED', attempts: 1, status: 200 },
            { receiver: 'mail', state: 'FAILED', attempts: 3, status: 500 },
          ],
        },
      ]);
    expect(ledger.requests).toMatchObject([
      {
        url: '/pay/1?token=hidden',
        headers: { authorization: 'Bearer hidden', 'portico-callback-id': id },
      },
    ]);

    const shown = await tenant.ask(
      `{ callbackRequest(environment: "dev", id: "${id}") { path body headers { name value } } }`,
    );
    expect(shown).toMatchObject({ path: '/pay/1?token=***', body: 'card 4111' });
    expect(JSON.stringify(shown)).not.toContain('hidden');
    expect(JSON.stringify(await fleet.plane.sql('SELECT * FROM callback_calls'))).not.toMatch(
      /hidden|Y2FyZCA0MTEx/,
    );

    mail.status = 204;
    await tenant.ask(`mutation { replayCallback(environment: "dev", id: "${id}") { id } }`);
    await expect.poll(calls).toMatchObject([{ state: 'DELIVERED' }]);
    expect([ledger.requests.length, mail.requests.length]).toEqual([1, 4]);
    expect(mail.requests[3].body.toString()).toBe('card 4111');
  });

  test('an accepted call outlives its agent, and only its own group delivers it', async () => {
    const receiver = fleet.own(await startReceiver(503));
    const retry = { attempts: 1000, firstWait: 50, longestWait: 50 };
    const { tenant, calls } = await withCallback({ receivers: [receiver.url], retry });
    await tenant.addGroup('elsewhere');
    await tenant.startAgent({ name: 'other', token: (await tenant.token('elsewhere')).secret });
    const first = await tenant.startAgent();
    await post(`${first.url}/pay/1`);
    await expect.poll(() => receiver.requests.length).toBeGreaterThan(1);
    await first.close();
    receiver.status = 200;
    await expect.poll(() => tenant.agents()).toMatchObject([{ online: false }, { online: true }]);
    await new Promise((resolve) => setTimeout(resolve, 300));
    expect(await calls()).toMatchObject([{ state: 'PENDING' }]);

    await tenant.startAgent();
    await expect.poll(calls).toMatchObject([{ state: 'DELIVERED' }]);
  });

  test('cut off, an agent delivers from its spool and hands the calls over later', async () => {
    const [quick, down] = [fleet.own(await startReceiver()), fleet.own(await startReceiver(503))];
    const retry = { attempts: 1000, firstWait: 300, longestWait: 300 };
    const { tenant, calls } = await withCallback({ receivers: [quick.url, down.url], retry });
    const relay = fleet.own(await startRelay(fleet.plane.url));
    const cacheDir = path.join(fleet.folder.path, randomUUID());
    const agent = await tenant.startAgent({ url: relay.url, cacheDir });
    const diskless = await tenant.startAgent({ url: relay.url });
    relay.cut();

    expect((await post(`${diskless.url}/pay/1`)).status).toBe(503);
    const { status, id } = await post(`${agent.url}/pay/2`);
    expect(status).toBe(200);
    await expect.poll(() => quick.requests).toMatchObject([{ url: '/pay/2' }]);
    expect(await calls()).toEqual([]);

    relay.mend();
    await expect.poll(calls).toMatchObject([{ id, state: 'PENDING' }]);
    down.status = 200;
    await expect.poll(calls).toMatchObject([{ state: 'DELIVERED' }]);
    expect(quick.requests).toHaveLength(1);
    const [folder] = readdirSync(path.join(cacheDir, 'callbacks'));
    await expect.poll(() => new Spool(path.join(cacheDir, 'callbacks', folder)).ids()).toEqual([]);
  });

  test('a receiver that hangs holds up no other, and only the log gives way to the limits', async () => {
    const [hung, quick] = [await startReceiver(0), fleet.own(await startReceiver())];
    const { tenant, calls } = await withCallback({ receivers: [hung.url, quick.url] });
    const agent = await tenant.startAgent();
    fleet.own(hung);
    for (let call = 0; call < 40; call++) await post(`${agent.url}/pay/${call}`);
    await expect.poll(() => quick.requests.length).toBe(40);
    expect(hung.requests).toHaveLength(8);

    const { tenantId } = tenant.owner;
    const ids = (await calls()).map(({ id }) => id);
    const [{ environment_id: environmentId }] = await fleet.plane.sql(
      "UPDATE callback_calls SET state = 'DELIVERED' WHERE id = ANY($1) RETURNING environment_id",
      [ids.slice(0, 10)],
    );
    const roomWithin = (most) =>
      fleet.plane
        .get(Database)
        .inTenant(systemScope(tenantId), (tx) =>
          makeRoom(tx, environmentId, { calls: most, bytes: 1e9 }),
        );
    expect([await roomWithin(35), (await calls()).length]).toEqual([true, 34]);
    await fleet.plane.sql(
      "UPDATE callback_calls SET created_at = now() - interval '60 days' WHERE tenant_id = $1",
      [tenantId],
    );
    await fleet.plane.get(CallbackDispatcher).expire();
    expect([await roomWithin(20), (await calls()).length]).toEqual([false, 30]);
  });
});

describe('online tests', () => {
  const RUN = `mutation ($input: OnlineTestInput!) { runOnlineTest(environment: "dev", input: $input) {
    id status agentName result {
      request { path headers { name value } } upstream { url headers { name value } }
      response { status body } failure { cause }
      flows { flow nodes { node outcome durationMs input output } }
    }
  } }`;
  const flowTo = (url) => ({
    nodes: {
      order: {
        http: `GET ${url}/orders/\${ID}`,
        headers: { 'x-shop': '$resources.key' },
        response: { format: 'text' },
      },
    },
    output: { body: { seen: '$order.body' } },
  });

  test('a draft route runs on the chosen agent as an app, unseen by its callers', async () => {
    vi.stubEnv('PORTICO_VAR_REGION', 'agents-own-value');
    const tenant = await fleet.tenant();
    await tenant.createApp('10001');
    await tenant.publish({ live: {} });
    await tenant.startAgent({ name: 'east' });
    const west = await tenant.startAgent({
      name: 'west',
      url: fleet.own(await fleet.plane.startReplica()).url,
    });
    await tenant.save('VARIABLE', 'KEY', { value: 'draft-secret', secret: true });
    await tenant.save('SERVICE', 'shop', { targets: [fleet.backend.url] });
    await tenant.save('ROUTE', 'draft', {
      uri: 'lb://shop',
      enabled: false,
      predicates: ['Path=/draft/**'],
      filters: [
        'AppAuth=10001',
        'SetPath=/${KEY}/${PORTICO_VAR_REGION}',
        'AddRequestHeader=X-Plan, gold',
      ],
    });
    const agentId = (await tenant.agents())[1].id;
    const input = {
      kind: 'ROUTE',
      id: 'draft',
      agentId,
      path: '/draft/ü',
      headers: [{ name: 'Cookie', value: 'a=typed' }],
    };

    const passed = await tenant.ask(RUN, { input: { ...input, appId: '10001' } });
    expect(fleet.backend.requests.at(-1).url).toBe('/draft-secret/agents-own-value');
    expect(passed).toMatchObject({
      status: 200,
      agentName: 'west',
      result: { response: { body: '/***/***' } },
    });
    expect(passed.result.upstream.headers).toContainEqual({ name: 'X-Plan', value: 'gold' });
    expect((await tenant.ask(RUN, { input })).result.failure).toEqual({ cause: 'app-not-allowed' });
    expect((await tenant.ask(RUN, { input: { ...input, path: '/live/' } })).status).toBe(404);
    expect([await west.call('/draft/1'), await west.call('/live/')]).toEqual([404, 200]);

    const history = await tenant.ask(
      '{ onlineTests(environment: "dev", itemId: "draft") { nodes { status result { response { status } } } } }',
    );
    expect(history.nodes.map(({ result }) => result.response.status)).toEqual([404, 403, 200]);
    const stored = JSON.stringify(await fleet.plane.sql('SELECT * FROM online_tests'));
    expect(stored).not.toMatch(/draft-secret|agents-own-value|typed/);
    await west.close();
    expect(await tenant.ask('{ traffic(environment: "dev") { total { requests } } }')).toEqual({
      total: { requests: 2 },
    });
  });

  test('a route that was taken offline can be tried before it comes back', async () => {
    const tenant = await fleet.tenant();
    await tenant.publish({ old: {} });
    await tenant.ask(
      'mutation { takeOffline(environment: "dev", items: [{ kind: ROUTE, id: "old" }]) { number } }',
    );
    const agent = await tenant.startAgent();
    const input = { kind: 'ROUTE', id: 'old', path: '/old/1' };
    expect([(await tenant.ask(RUN, { input })).status, await agent.call('/old/1')]).toEqual([
      200, 404,
    ]);
  });

  test("a draft flow shows each node's input, output and timing, before anything is published", async () => {
    const tenant = await fleet.tenant();
    await tenant.save('VARIABLE', 'ID', { value: '7' });
    await tenant.save('RESOURCE', 'key', { value: 'resource-secret', secret: true });
    await tenant.save('FLOW', 'page', flowTo(fleet.backend.url));
    const input = { kind: 'FLOW', id: 'page' };
    expect((await tenant.owner.errorOf(RUN, { input })).message).toContain('No agent');
    await tenant.startAgent();

    const { result } = await tenant.ask(RUN, { input });
    expect(fleet.backend.requests.at(-1).headers['x-shop']).toBe('resource-secret');
    expect(JSON.parse(result.response.body)).toEqual({ seen: '/orders/7' });
    expect(result.flows).toMatchObject([
      {
        flow: 'page',
        nodes: [
          {
            node: 'order',
            outcome: 'done',
            durationMs: expect.any(Number),
            output: { body: '/orders/7' },
          },
        ],
      },
    ]);
    expect(JSON.stringify(result.flows[0].nodes[0].input)).toMatch(/x-shop":"\*\*\*"/i);

    for (const [change, expected] of [
      [{ id: 'missing' }, { code: 'NOT_FOUND' }],
      [{ kind: 'SERVICE' }, { field: 'kind' }],
      [{ path: 'http://example.com/' }, { field: 'path' }],
      [{ headers: [{ name: 'a', value: 'b\r\nc: d' }] }, { code: 'BAD_INPUT' }],
      [{ appId: 'nobody' }, { message: expect.stringContaining('no app "nobody"') }],
    ]) {
      expect(await tenant.owner.errorOf(RUN, { input: { ...input, ...change } })).toMatchObject(
        expected,
      );
    }
    const developer = await tenant.owner.addMember('developer');
    expect((await developer.request(RUN, { input })).runOnlineTest.status).toBe(200);
    expect(await developer.errorOf(RUN.replace('dev', 'prod'), { input })).toMatchObject({
      code: 'FORBIDDEN',
    });
  });

  test("no agent is said to lack a secret that is withheld from a viewer's check", async () => {
    const tenant = await fleet.tenant();
    await tenant.startAgent();
    await tenant.save('VARIABLE', 'KEY', { value: 'hidden', secret: true });
    const number = await tenant.submit({
      shop: { filters: ['SetPath=/${KEY}/${PORTICO_VAR_ZONE}'] },
    });
    const viewer = await tenant.owner.addMember('viewer');
    const { changeProblems } = await viewer.request(
      `{ changeProblems(environment: "dev", number: ${number}) { message } }`,
    );
    expect(changeProblems).toEqual([{ message: expect.stringContaining('PORTICO_VAR_ZONE') }]);
  });

  test("debug mode masks secret variables and the agent's own, under any name", async () => {
    vi.stubEnv('PORTICO_VAR_REGION', 'agents-own-value');
    const tenant = await fleet.tenant();
    await tenant.save('VARIABLE', 'KEY', { value: 'variable-secret', secret: true });
    const headers = { 'X-Shop': '${KEY}', 'X-Region': '${PORTICO_VAR_REGION}' };
    await tenant.save('FLOW', 'page', {
      nodes: {
        order: { http: `GET ${fleet.backend.url}/`, headers, response: { format: 'text' } },
      },
    });
    await tenant.publish({ page: { uri: 'flow://page' } });
    await tenant.ask(
      'mutation { setFlowDebug(environment: "dev", flowId: "page", minutes: 5) { until } }',
    );
    const agent = await tenant.startAgent();
    await expect.poll(() => agent.call('/page/')).toBe(200);
    const response = await fetch(`${agent.url}/page/`, { headers: { returnContext: 'true' } });
    const { _context: context } = await response.json();
    expect(fleet.backend.requests.at(-1).headers['x-shop']).toBe('variable-secret');
    expect(context.order.request.headers).toEqual({ 'X-SHOP': '***', 'X-REGION': '***' });
  });

  test('debug mode is switched on without a release, and ends by itself', async () => {
    const tenant = await fleet.tenant();
    await tenant.save('VARIABLE', 'ID', { value: '7' });
    await tenant.save('RESOURCE', 'key', { value: 'resource-secret', secret: true });
    await tenant.save('FLOW', 'page', flowTo(fleet.backend.url));
    const debug = (minutes) =>
      `mutation { setFlowDebug(environment: "dev", flowId: "page", minutes: ${minutes}) { until } }`;
    expect(await tenant.owner.errorOf(debug(5))).toMatchObject({ code: 'NOT_FOUND' });
    await tenant.publish({ page: { uri: 'flow://page' } });
    const relay = fleet.own(await startRelay(fleet.plane.url));
    const agent = await tenant.startAgent({ url: relay.url });
    const showsContext = async () =>
      (
        await (await fetch(`${agent.url}/page/`, { headers: { returnContext: 'true' } })).text()
      ).includes('traceId');
    expect(await showsContext()).toBe(false);

    await tenant.ask(debug(5));
    await expect.poll(showsContext).toBe(true);
    expect(await tenant.agents()).toMatchObject([{ appliedRelease: 1, desiredRelease: 1 }]);
    await tenant.ask(debug(0));
    await expect.poll(showsContext).toBe(false);

    await tenant.ask(debug(5));
    await expect.poll(showsContext).toBe(true);
    relay.cut();
    const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 301_000);
    expect(await showsContext().finally(() => now.mockRestore())).toBe(false);
    await fleet.plane.sql('UPDATE flow_debugs SET until = now()');
    expect(await tenant.ask('{ flowDebugs(environment: "dev") { totalCount } }')).toEqual({
      totalCount: 0,
    });
  });
});
