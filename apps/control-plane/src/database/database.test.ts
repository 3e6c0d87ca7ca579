import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import pg from 'pg';
import { DataSource } from 'typeorm';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { EventBus } from '../events/event-bus.js';
import { defineEvent } from '../events/event-type.js';
import { toApiError } from '../graphql/errors.js';
import { connectQueue } from '../jobs/backend.js';
import { resolveSettings } from '../settings/settings.js';
import { startControlPlane } from '../start.js';
import { startTestPlane, TestClient } from '../test-support/index.js';
import { RENAME_TENANT, TENANT_CHANGED } from '../test-support/operations.js';
import { populate } from '../test-support/populate.js';
import { expectQueueWorks } from '../test-support/queue-checks.js';
import { Database } from './database.js';
import { connectDatabase } from './open.js';
import { systemScope } from './scope.js';

const NO_TENANTS = [
  'encryption_keys',
  'logins',
  'migrations',
  'password_resets',
  'throttles',
  'unsent_mails',
  'users',
];

let plane, db, mine, theirs, tables;
beforeAll(async () => {
  plane = await startTestPlane({ databasePoolSize: 4 });
  db = plane.get(Database);
  [mine, theirs] = [await plane.signUp(), await plane.signUp()];
  await Promise.all([populate(mine), populate(theirs)]);
  tables = await plane.sql(
    `SELECT relname AS name, relrowsecurity AND relforcerowsecurity AS protected,
       CASE relname WHEN 'tenants' THEN 'id' ELSE 'tenant_id' END AS column
     FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'v', 'm')
       AND relname <> ALL($1)`,
    [NO_TENANTS],
  );
});
afterAll(() => plane?.close());

const asMine = (sql, values?) =>
  db.inTenant(systemScope(mine.tenantId), (tx) => tx.rows(sql, values));

describe('row-level security', () => {
  test('is forced on every table but those of accounts', () => {
    expect(tables.length).toBeGreaterThan(20);
    expect(tables.filter((table) => !table.protected)).toEqual([]);
  });

  test('has no policy that lets a tenant write beyond itself', async () => {
    const policies = await plane.sql(
      `SELECT DISTINCT policyname, cmd FROM pg_policies
       WHERE qual NOT IN ('(tenant_id = current_tenant())', '(id = current_tenant())')
          OR with_check IS NOT NULL ORDER BY 1`,
    );
    expect(policies).toEqual([
      { policyname: 'directory', cmd: 'SELECT' },
      { policyname: 'own_account', cmd: 'SELECT' },
    ]);
  });

  test('confines a query that forgets its tenant, and shows nothing to one without', async () => {
    let shared = 0;
    for (const { name, column } of tables) {
      const everyTenant = `SELECT DISTINCT ${column} AS id FROM ${name}`;
      if ((await plane.sql(everyTenant)).length > 1) shared++;
      const seen = await asMine(everyTenant);
      expect
        .soft(
          seen.filter(({ id }) => id !== mine.tenantId),
          `${name}`,
        )
        .toEqual([]);
      // The pool is small, so this connection has served a tenant before.
      expect.soft(await db.outsideTenants((tx) => tx.rows(everyTenant)), `${name}`).toEqual([]);
    }
    expect(shared).toBeGreaterThan(15);
  });

  test('confines writes, and refuses rows for or pointing into another tenant', async () => {
    const before = await plane.dump(theirs.tenantId);
    expect(await asMine("UPDATE apps SET name = 'Everyone' RETURNING id")).toHaveLength(1);
    expect(await asMine('DELETE FROM invitations RETURNING id')).toHaveLength(1);
    await expect(asMine('UPDATE api_tokens SET tenant_id = $1', [theirs.tenantId])).rejects.toThrow(
      'row-level security',
    );
    const { environments } = await theirs.request('{ environments { id } }');
    await expect(
      asMine('UPDATE apps SET environment_id = $1', [environments[0].id]),
    ).rejects.toThrow('foreign key');
    expect(await plane.dump(theirs.tenantId)).toBe(before);
  });

  test.each(['SUPERUSER', 'BYPASSRLS'])('a login with %s is refused by name', async (power) => {
    const name = `with_${power.toLowerCase()}`;
    await plane.sql(`CREATE ROLE ${name} LOGIN ${power} PASSWORD 'hidden'`);
    const url = Object.assign(new URL(plane.settings.databaseUrl), {
      username: name,
      password: 'hidden',
    });
    await expect(startControlPlane({ ...plane.settings, databaseUrl: url.href })).rejects.toThrow(
      new RegExp(`^DATABASE_URL: the login "${name}".*row-level security`),
    );
  });
});

test('a login that does not own the database is told so', async () => {
  await plane.sql("CREATE ROLE guest LOGIN PASSWORD 'hidden'");
  const url = Object.assign(new URL(plane.settings.databaseUrl), {
    username: 'guest',
    password: 'hidden',
  });
  await expect(startControlPlane({ ...plane.settings, databaseUrl: url.href })).rejects.toThrow(
    /^DATABASE_URL: permission denied.*login that owns the database/,
  );
});

test('the audit log cannot be changed, and an entry falls with its transaction', async () => {
  for (const sql of [
    "UPDATE audit_entries SET action = ''",
    'DELETE FROM audit_entries',
    'TRUNCATE audit_entries',
  ]) {
    await expect(asMine(sql)).rejects.toThrow('append-only');
  }
  const failing = db.inTenant(systemScope(mine.tenantId), async (tx) => {
    await tx.audit({ action: 'never.happened', target: { type: 'test', id: '1' } });
    throw new Error('rolled back');
  });
  await expect(failing).rejects.toThrow('rolled back');
  expect(await plane.dump()).not.toContain('never.happened');
});

test('a deleted environment leaves only its audit entries', async () => {
  const { environments } = await theirs.request('{ environments { id } }');
  await theirs.request('mutation { deleteEnvironment(environment: "prod") }');
  const rows = (await plane.dump(theirs.tenantId)).split('\n');
  const left = rows.filter((row) => row.includes(environments[1].id));
  expect(new Set(left.map((row) => row.split('(')[0]))).toEqual(new Set(['public.audit_entries']));
});

test('every column that an entity maps exists', async () => {
  const entities = plane.get(DataSource).entityMetadatas;
  expect(entities.length).toBeGreaterThan(10);
  for (const { target } of entities) {
    await db.inTenant(systemScope(mine.tenantId), (tx) => tx.manager.find(target));
  }
});

test('a tenant whose transactions hang leaves connections for the others', async () => {
  const { promise: released, resolve: release } = pending();
  const hanging = Array.from({ length: 12 }, () =>
    db.inTenant(systemScope(mine.tenantId), () => released),
  );
  try {
    expect((await theirs.request('{ tenant { id } }')).tenant.id).toBe(theirs.tenantId);
  } finally {
    release();
    await Promise.all(hanging);
  }
});

function pending() {
  let resolve;
  return { promise: new Promise((settle) => (resolve = settle)), resolve };
}

describe('replicas', () => {
  test('that start together on an empty database migrate it once', async () => {
    const databaseUrl = await plane.postgres.createDatabase();
    const replicas = await Promise.all([1, 2].map(() => plane.startReplica({ databaseUrl })));
    for (const { url } of replicas) expect((await fetch(`${url}/readyz`)).status).toBe(200);
    await Promise.all(replicas.map((replica) => replica.close()));
    const client = new pg.Client(databaseUrl);
    await client.connect();
    const { rows } = await client.query('SELECT name FROM migrations').finally(() => client.end());
    expect(rows).toEqual(await plane.sql('SELECT name FROM migrations'));
  });

  test('hear what another has committed, and not what it rolled back', async () => {
    const replica = await plane.startReplica();
    const event = defineEvent('test');
    const heard = [];
    replica.services
      .get(EventBus)
      .on(event, (payload, tenantId) => heard.push([payload, tenantId]));
    const publish = (text, end) =>
      db.inTenant(systemScope(mine.tenantId), (tx) => tx.publish(event, text).then(end));
    await publish('undone', () => Promise.reject(new Error('failed'))).catch(() => undefined);
    await publish('done', () => undefined);
    await expect.poll(() => heard).toEqual([['done', mine.tenantId]]);

    const member = await mine.addMember('viewer');
    const feed = new TestClient(replica.url, member.headers).subscribe(TENANT_CHANGED);
    await expect.poll(() => feed.latest).toBeDefined();
    await mine.request(RENAME_TENANT, { name: 'Renamed' });
    await expect.poll(() => feed.latest.tenantChanged.name).toBe('Renamed');
    await mine.request(`mutation { removeMember(userId: "${member.userId}") }`);
    await expect.poll(() => feed.error?.code).toBe('FORBIDDEN');
    await replica.close();
  });

  test('catch up on what they missed while their link was down', async () => {
    const feed = mine.subscribe(TENANT_CHANGED);
    await expect.poll(() => feed.latest).toBeDefined();
    await plane.sql("UPDATE tenants SET name = 'Unannounced' WHERE id = $1", [mine.tenantId]);
    await plane.sql(
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name LIKE 'portico-events%'",
    );
    await expect.poll(() => feed.latest.tenantChanged.name).toBe('Unannounced');
    await feed.close();
  });
});

test('the job queue works on PostgreSQL', async () => {
  await expectQueueWorks({ ...plane.settings, databaseUrl: await plane.postgres.createDatabase() });
});

test('the job queue gives up on a query that gets no answer', async () => {
  const queue = connectQueue(resolveSettings(plane.settings), 500).queue();
  queue.on('error', () => {});
  await db.outsideTenants(async (tx) => {
    await tx.rows('LOCK TABLE bullmq.job');
    await expect(queue.add('late', {}, { delay: 3_600_000 })).rejects.toThrow('timeout');
  });
  await queue.close();
});

test('connections that fall silent are dropped, and new ones take their place', async () => {
  const url = new URL(plane.settings.databaseUrl);
  const { port } = url;
  const open = [];
  const relay = net.createServer((client) => {
    const server = net.connect(Number(port), '127.0.0.1');
    client.pipe(server).pipe(client);
    open.push(...[client, server].map((socket) => socket.on('error', () => {})));
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  url.port = relay.address().port;
  const settings = resolveSettings({
    ...plane.settings,
    databaseUrl: url.href,
    databaseTimeout: '1s',
  });
  const dataSource = await connectDatabase(settings);
  onTestFinished(async () => {
    for (const socket of open) socket.destroy();
    relay.close();
    await dataSource.destroy();
  });
  const relayed = new Database(dataSource, settings);
  const ask = () => relayed.outsideTenants((tx) => tx.rows('SELECT 1 AS one'));
  const allAtOnce = () => Promise.allSettled([ask(), ask(), ask(), ask()]);
  await relayed.outsideTenants(async (tx) => {
    // Silence is no fault while nothing has been asked.
    await sleep(1500);
    await tx.rows('SELECT 1');
  });
  await allAtOnce();

  for (const socket of open) socket.unpipe();
  expect((await allAtOnce()).map(({ reason }) => toApiError(reason).extensions.code)).toEqual(
    Array(4).fill('UNAVAILABLE'),
  );
  expect(await ask()).toEqual([{ one: 1 }]);
});

test('while the database refuses connections the API says so, and then recovers unaided', async () => {
  Logger.overrideLogger(false);
  const statusOf = async (path) => (await fetch(plane.url + path)).status;
  await plane.sql('ALTER ROLE portico NOLOGIN');
  await plane.sql(
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'portico'",
  );
  await expect.poll(() => statusOf('/readyz')).toBe(503);
  expect(await statusOf('/healthz')).toBe(200);
  expect((await mine.errorOf('{ tenant { id } }')).code).toBe('UNAVAILABLE');

  await plane.sql('ALTER ROLE portico LOGIN');
  await expect.poll(() => statusOf('/readyz')).toBe(200);
  await mine.request('{ tenant { id } }');
});
