import { describe, expect, test } from 'vitest';
import { MetricJobs } from '../../../apps/control-plane/src/metrics/metric-jobs.js';
import { RequestShapes } from '../../../apps/control-plane/src/metrics/request-shapes.js';
import { TrafficComparison } from '../../../apps/control-plane/src/metrics/traffic-comparison.js';
import { Database, systemScope } from '../../../apps/control-plane/src/platform.js';
import { useFleet } from './support/fleet.js';
import { joinAs, series } from './support/wire-agent.js';

const fleet = useFleet();

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const ago = (ms) => new Date(Date.now() - ms).toISOString();
const about = (ms) => expect.toSatisfy((value) => Math.abs(value / ms - 1) < 0.025);

/** A tenant with two agents that report what the test tells them to. */
async function reporting() {
  const tenant = await fleet.tenant();
  const { secret } = await tenant.token();
  const [east, west] = [
    fleet.own(await joinAs(fleet.plane.url, secret, { name: 'east' })),
    fleet.own(await joinAs(fleet.plane.url, secret, { name: 'west' })),
  ];
  const { tenantId } = tenant.owner;
  const [{ environmentId }] = await fleet.plane.sql(
    'SELECT environment_id AS "environmentId" FROM agent_tokens WHERE tenant_id = $1',
    [tenantId],
  );
  return {
    tenant,
    east,
    west,
    environmentId,
    inTenant: (work) => fleet.plane.get(Database).inTenant(systemScope(tenantId), work),
    rollUp: () => fleet.plane.get(MetricJobs).rollUp({ tenantId, environmentId }),
    rows: (query) => fleet.plane.sql(query, [environmentId]),
    total: async (args = '', fields = 'requests') =>
      (await tenant.ask(`{ traffic(environment: "dev" ${args}) { total { ${fields} } } }`)).total,
    breakdown: (args, fields = 'label requests') =>
      tenant.ask(`{ trafficBreakdown(environment: "dev" ${args}) { ${fields} } }`),
  };
}

describe('charts', () => {
  test('every view is the same before, between and after roll-ups', async () => {
    const { tenant, east, west, total, breakdown, rollUp, rows } = await reporting();
    await east.report({
      series: [
        series({ calls: 90, ms: 10, app: 'shop' }),
        series({ calls: 4, ms: 1, route: '', status: 404, refusal: 'no-route' }),
      ],
    });
    await rollUp();
    await east.report({ series: [series({ calls: 90, ms: 10, app: 'shop' })] });
    await west.report({
      series: [
        series({ calls: 12, ms: 200, route: 'search', app: 'shop' }),
        series({ calls: 4, ms: 900, app: 'till', status: 502, refusal: 'upstream-reset' }),
      ],
    });

    async function expectViews(range) {
      expect(
        await total(
          range,
          'requests clientErrors serverErrors refusals errorRate mean p50 p95 p99',
        ),
      ).toEqual({
        requests: 200,
        clientErrors: 4,
        serverErrors: 4,
        refusals: 8,
        errorRate: 0.02,
        mean: 39.02,
        p50: about(10),
        p95: about(200),
        p99: about(900),
      });
      const filtered = async (filter) => (await total(`${range} filter: { ${filter} }`)).requests;
      expect(await filtered('routeId: "orders"')).toBe(184);
      expect(await filtered('appId: "shop"')).toBe(192);
      expect(await filtered(`agentId: "${west.welcome.agentId}"`)).toBe(16);
      expect(await filtered('routeId: "orders", appId: "till", statusClass: 5')).toBe(4);
      expect(await filtered('status: 404, refusal: "no-route"')).toBe(4);
      const top = async (args) =>
        (await breakdown(`${range} ${args}`))
          .map((group) => `${group.label}=${group.requests}`)
          .join(' ');
      expect(await top('by: ROUTE')).toBe('orders=184 search=12 =4');
      expect(await top('by: ROUTE, orderBy: P95, limit: 2')).toBe('search=12 orders=184');
      expect(await top('by: APP, orderBy: ERRORS, limit: 1')).toBe('till=4');
      expect(await top('by: AGENT')).toBe('east=184 west=16');
      expect(await top('by: STATUS, filter: { routeId: "orders" }')).toBe('200=180 502=4');
      expect(await top('by: REFUSAL')).toBe('no-route=4 upstream-reset=4');
    }

    await expectViews('');
    await Promise.all([rollUp(), rollUp()]);
    expect(await rows('SELECT FROM metric_inbox WHERE environment_id = $1')).toEqual([]);
    for (const span of [HOUR / 6, DAY, 30 * DAY, 300 * DAY])
      await expectViews(`from: "${ago(span)}"`);

    const { points, stepSeconds } = await tenant.ask(
      '{ traffic(environment: "dev") { stepSeconds points { time requests p95 } } }',
    );
    expect([stepSeconds, points[0].requests, points[0].p95]).toEqual([30, 0, null]);
    expect(Date.parse(points[1].time) - Date.parse(points[0].time)).toBe(30_000);
    const sum = (list) => list.reduce((calls, point) => calls + point.requests, 0);
    expect(sum(points)).toBe(200);
    const groups = await breakdown('by: AGENT', 'points { requests }');
    expect(groups.map((group) => sum(group.points))).toEqual([184, 16]);
  });

  test('a repeated batch counts once; late calls count at their time, whatever the clock says', async () => {
    const { east, west, total, rollUp } = await reporting();
    const sentAt = Date.now() + 400 * DAY;
    const batch = {
      stream: east.stream,
      sequence: 1,
      sentAt,
      series: [series({ time: sentAt }), series({ time: sentAt - 5 * DAY, calls: 10 })],
    };
    await Promise.all([east.report(batch), west.report(batch)]);
    await rollUp();
    await east.report(batch);
    expect(await total()).toEqual({ requests: 1 });
    expect(await total(`from: "${ago(6 * DAY)}", to: "${ago(4 * DAY)}"`)).toEqual({ requests: 10 });
  });

  test('text that PostgreSQL cannot hold does not cost the batch', async () => {
    const { east, breakdown } = await reporting();
    const shape = { method: 'GET', host: '\0', path: '/\ud800', app: '', route: '', calls: 1 };
    await east.report({ series: [series({ route: "a\0'); --" })], shapes: [shape, shape] });
    expect(await breakdown('by: ROUTE')).toEqual([{ label: "a\uFFFD'); --", requests: 1 }]);
  });

  test('the jobs roll up what was left waiting and expire each resolution in its time', async () => {
    const { east, total, rows } = await reporting();
    await east.report({ series: [series({ calls: 3 })] });
    await fleet.plane.get(MetricJobs).tidy();
    const kept = async () =>
      (
        await rows(
          'SELECT DISTINCT seconds FROM metric_rollups WHERE environment_id = $1 ORDER BY 1',
        )
      ).map((row) => row.seconds);
    await expect.poll(kept).toEqual([10, 60, 3600, 86_400, 604_800]);

    await rows(
      "UPDATE metric_rollups SET time = time - interval '4 days' WHERE environment_id = $1",
    );
    await fleet.plane.get(MetricJobs).tidy();
    expect(await kept()).toEqual([3600, 86_400, 604_800]);
    expect(await total(`from: "${ago(7 * DAY)}"`)).toEqual({ requests: 3 });
  });

  test("a month's ranking counts every day once, whether it is read by week or by day", async () => {
    const { east, rollUp, breakdown } = await reporting();
    const days = Array.from({ length: 40 }, (_, day) => series({ time: Date.now() - day * DAY }));
    await east.report({ series: days });
    await rollUp();
    expect(await breakdown(`by: ROUTE, from: "${ago(29.5 * DAY)}"`)).toEqual([
      { label: 'orders', requests: 30 },
    ]);
  });

  test.each([
    [`traffic(environment: "dev", from: "${ago(0)}", to: "${ago(HOUR)}")`, 'before'],
    [`traffic(environment: "dev", from: "${ago(5 * DAY)}", stepSeconds: 60)`, 'multiple of 3600'],
    [`traffic(environment: "dev", from: "${ago(2 * DAY)}", stepSeconds: 60)`, '1500 points'],
    ['traffic(environment: "dev", stepSeconds: 0)', 'multiple of 10'],
    ['trafficBreakdown(environment: "dev", by: APP, limit: 201)', '1 to 200'],
    ['traffic(environment: "dev", filter: { statusClass: 500 })', '5 for 5xx'],
  ])('refuses an impossible query (%#)', async (field, message) => {
    const { owner } = await fleet.tenant();
    expect(await owner.errorOf(`{ ${field} { __typename } }`)).toMatchObject({
      code: 'BAD_INPUT',
      message: expect.stringContaining(message),
    });
  });
});

describe('for releases', () => {
  test('staged agents are compared by what they served with the new release', async () => {
    const { east, west, inTenant, environmentId, rollUp } = await reporting();
    const since = new Date();
    await east.report({
      series: [series({ calls: 50 }), series({ release: 2, calls: 5, status: 500 })],
    });
    await rollUp();
    await west.report({
      series: [series({ calls: 20 }), series({ calls: 9, time: Date.now() - HOUR })],
    });
    const staged = { agentIds: [east.welcome.agentId], release: 2, since };
    expect(
      await inTenant((tx) => fleet.plane.get(TrafficComparison).compare(tx, environmentId, staged)),
    ).toMatchObject({
      staged: { requests: 5, errorRate: 1 },
      rest: { requests: 20, errorRate: 0 },
    });
  });

  test('and only with the agents of their own groups', async () => {
    const { tenant, east, west, inTenant, environmentId } = await reporting();
    await tenant.addGroup('internal');
    const { secret } = await tenant.token('internal');
    const inside = fleet.own(await joinAs(fleet.plane.url, secret, { name: 'inside' }));
    const since = new Date();
    await west.report({ series: [series({ calls: 20 })] });
    await inside.report({ series: [series({ calls: 80, status: 500 })] });
    const staged = { agentIds: [east.welcome.agentId], release: 2, since };
    expect(
      await inTenant((tx) => fleet.plane.get(TrafficComparison).compare(tx, environmentId, staged)),
    ).toMatchObject({ rest: { requests: 20, errorRate: 0 } });
  });

  test('the sample of request shapes is bounded, and a busy route leaves room for a quiet one', async () => {
    const { east, inTenant, environmentId, rollUp, rows } = await reporting();
    const shape = (route, path) => ({ method: 'GET', host: 'api', path, app: '', route, calls: 1 });
    await east.report({ series: [series()], shapes: [shape('quiet', '/quiet')] });
    for (let batch = 0; batch < 11; batch++) {
      await east.report({
        shapes: Array.from({ length: 500 }, (_, n) => shape('busy', `/${batch}/${n}`)),
      });
    }
    await rollUp();
    expect(await rows('SELECT FROM request_shapes WHERE environment_id = $1')).toHaveLength(5000);
    const recent = await inTenant((tx) => fleet.plane.get(RequestShapes).recent(tx, environmentId));
    expect(recent.filter((seen) => seen.routeId === 'quiet')).toMatchObject([
      { method: 'GET', host: 'api', path: '/quiet', appId: null, group: 'default', calls: 1 },
    ]);
  });
});
