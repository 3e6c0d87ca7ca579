import { hash } from 'node:crypto';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { appSchema } from '@portico/config';
import { md5Signature } from '@portico/signing';
import { Database } from '../database/database.js';
import { systemScope } from '../database/scope.js';
import { EventBus } from '../events/event-bus.js';
import { startTestPlane } from '../test-support/index.js';
import { AUDIT, CREATE_APP } from '../test-support/operations.js';
import { publishItems } from '../test-support/populate.js';
import { Apps } from './apps.js';
import { Credentials, credentialsChanged } from './credentials.js';

const SECRET = 'a secret brought from elsewhere';

let plane, owner, dev, keyId;
beforeAll(async () => {
  plane = await startTestPlane();
});
beforeEach(async () => {
  owner = await plane.signUp();
  [dev] = (await owner.request('{ environments { id name } }')).environments;
  const { createApp } = await owner.request(CREATE_APP, {
    input: { appId: '10001', secret: SECRET },
  });
  keyId = createApp.app.keys[0].id;
});
afterAll(() => plane?.close());

const operation = (name, args = '', fields = '{ __typename }') =>
  `${name}(environment: "dev", appId: "10001" ${args}) ${fields}`;
const mutate = async (name, ...rest) =>
  (await owner.request(`mutation { ${operation(name, ...rest)} }`))[name];
const ask = async (name, ...rest) => (await owner.request(`{ ${operation(name, ...rest)} }`))[name];
const forAgents = (since?) => plane.get(Credentials).read(owner.tenantId, dev.id, since);
const inTenant = (work) => plane.get(Database).inTenant(systemScope(owner.tenantId), work);

describe('APPIDs', () => {
  test('get an id and a secret, which is shown once and stored encrypted', async () => {
    const { app, secret } = (await owner.request(CREATE_APP)).createApp;
    expect(secret).toMatch(/^[0-9a-f]{40}$/);
    expect(app).toMatchObject({ name: app.appId, keys: [{ hint: secret.slice(-4) }] });
    const stored = await plane.dump();
    for (const text of [secret, SECRET]) expect(stored).not.toContain(text);

    const { apps } = await forAgents();
    expect(apps.map((each) => each.secrets[0].secret)).toEqual([SECRET, secret]);
    expect(apps.map((each) => appSchema.parse(each))).toEqual(apps);
  });

  test('are apart in each environment, and a short secret gets no hint', async () => {
    const input = { appId: '10001', secret: 's3cr3t' };
    expect(await owner.errorOf(CREATE_APP, { input })).toMatchObject({
      code: 'CONFLICT',
      field: 'appId',
    });
    const { createApp } = await owner.request(CREATE_APP, { environment: 'prod', input });
    expect(createApp.app.keys[0].hint).toBe('');
    expect((await forAgents()).apps).toMatchObject([{ secrets: [{ secret: SECRET }] }]);
  });

  test.each([
    ['appId', 'a,b'],
    ['appId', '*'],
    ['appId', ''],
    ['secret', ''],
    ['allowIps', ['10.0.0.0/33']],
  ])('refuse the %s %j and change nothing', async (field, value) => {
    const error = await owner.errorOf(CREATE_APP, { input: { [field]: value } });
    expect(error).toMatchObject({ code: 'BAD_INPUT', field });
    expect((await forAgents()).version).toBe(1);
  });

  test('reach agents as a stream of numbered changes', async () => {
    const versions = [];
    const stop = plane
      .get(EventBus)
      .on(credentialsChanged, (event) => versions.push(event.version));
    await owner.request(CREATE_APP, { input: { appId: 'other', auth: 'CUSTOM', check: 'ldap' } });
    expect((await forAgents(1)).apps).toMatchObject([
      { id: 'other', auth: 'custom', check: 'ldap' },
    ]);
    await mutate('updateApp', 'input: { allowIps: ["10.1.2.*", "::1"] }');
    await mutate('suspendApp');
    expect(await forAgents(2)).toMatchObject({
      version: 4,
      apps: [{ id: '10001', suspended: true, allowIps: ['10.1.2.*', '::1'] }],
    });
    await mutate('deleteApp', '', '');
    expect(await forAgents(4)).toEqual({ version: 5, apps: [], removedIds: ['10001'] });
    await expect.poll(() => versions.slice(-4)).toEqual([2, 3, 4, 5]);
    stop();

    await owner.request(CREATE_APP, { input: { appId: '10001', secret: 'new' } });
    expect(await forAgents(4)).toMatchObject({
      apps: [{ secrets: [{ secret: 'new' }] }],
      removedIds: [],
    });
  });

  test('rotate keys with an overlap', async () => {
    const until = '2100-01-01T00:00:00.123Z';
    const { secret } = await mutate(
      'addAppKey',
      `input: { expireOthersAt: "${until}" }`,
      '{ secret }',
    );
    const secretsNow = async () => (await forAgents()).apps[0].secrets;
    expect(await secretsNow()).toEqual([
      { id: keyId, secret: SECRET, expiresAt: Date.parse(until) },
      { id: expect.any(String), secret },
    ]);
    await mutate('setAppKeyExpiry', `keyId: "${keyId}"`);
    expect((await secretsNow())[0].expiresAt).toBeUndefined();
    await mutate('revokeAppKey', `keyId: "${keyId}"`);
    expect(await secretsNow()).toMatchObject([{ secret }]);

    for (let n = 0; n < 9; n++) await mutate('addAppKey');
    await expect(mutate('addAppKey')).rejects.toThrow('at most 10 keys');
  });

  test('stay readable for agents when a key expired before 1970', async () => {
    await mutate('addAppKey', 'input: { expireOthersAt: "0001-01-01T00:00:00Z" }');
    const { secrets } = appSchema.parse((await forAgents()).apps[0]);
    expect(secrets.map((key) => key.expiresAt)).toEqual([0, undefined]);
  });

  test('show their last use by key, which a late report does not turn back', async () => {
    await mutate('addAppKey');
    const [early, late] = [new Date('2026-01-01'), new Date('2026-02-01')];
    for (const at of [late, early]) {
      const uses = [
        { appId: '10001', keyId, at },
        { appId: '10001', keyId: 'not a key', at },
        { appId: 'unknown', at },
      ];
      await inTenant((tx) => plane.get(Credentials).recordUse(tx, dev.id, uses));
    }
    const lastUsedAt = late.toISOString();
    expect(await ask('app', '', '{ lastUsedAt keys { lastUsedAt } }')).toEqual({
      lastUsedAt,
      keys: [{ lastUsedAt }, { lastUsedAt: null }],
    });
  });

  test('are paged without gaps while others are added, and searched literally', async () => {
    const ids = Array.from({ length: 250 }, (_, n) => `bulk_${1000 + n}`);
    await inTenant((tx) =>
      plane.get(Apps).createMany(
        tx,
        dev,
        ids.map((appId) => ({ appId })),
      ),
    );
    const page = async (args) => {
      const query = `{ apps(environment: "dev", ${args}) { totalCount nodes { appId } pageInfo { hasNextPage endCursor } } }`;
      return (await owner.request(query)).apps;
    };
    const first = await page('search: "K_", first: 200');
    await owner.request(CREATE_APP, { input: { appId: 'bulk_0' } });
    const second = await page(`search: "K_", first: 200, after: "${first.pageInfo.endCursor}"`);
    expect([...first.nodes, ...second.nodes].map(({ appId }) => appId)).toEqual(ids);
    expect([first.pageInfo.hasNextPage, second.pageInfo.hasNextPage]).toEqual([true, false]);
    expect(await page('offset: 251')).toMatchObject({
      totalCount: 252,
      nodes: [{ appId: 'bulk_1249' }],
    });
    expect((await page('search: "%"')).totalCount).toBe(0);
  });
});

describe('the signature checker', () => {
  const at = '2026-01-01T00:00:00Z';
  const time = String(Date.parse(at));
  const sign = md5Signature('10001', time, SECRET);
  const check = async (input) => {
    const query = `query ($input: SignatureInput!) { ${operation('checkSignature', 'input: $input', '{ cause message }')} }`;
    return (await owner.request(query, { input: { at, timestamp: time, sign, ...input } }))
      .checkSignature;
  };

  test('names the cause, and never the right signature', async () => {
    const cases = [
      ['VALID', { sign: sign.toUpperCase() }],
      ['MISSING', { timestamp: null }],
      ['TIMESTAMP_MALFORMED', { timestamp: at }],
      ['TIMESTAMP_IN_SECONDS', { timestamp: time.slice(0, 10) }],
      ['TIMESTAMP_STALE', { at: '2026-01-01T00:05:01Z' }],
      ['WRONG_RECIPE', { sign: hash('md5', `10001${time}${SECRET}`) }],
      ['WRONG_RECIPE', { sign: hash('md5', `10001_${time}_${SECRET}\n`) }],
      ['WRONG_SECRET', { sign: md5Signature('10001', time, 'another'), at: null }],
    ];
    const answers = await Promise.all(cases.map(([, input]) => check(input)));
    expect(answers.map(({ cause }) => cause)).toEqual(cases.map(([cause]) => cause));
    expect(JSON.stringify(answers)).not.toMatch(new RegExp(`${sign}|${SECRET}`));
  });

  test("follows the app's state and the published window", async () => {
    await publishItems(owner, 'dev', [{ kind: 'POLICY', id: 'appAuth', value: { window: '10s' } }]);
    expect((await check({ at: '2026-01-01T00:00:11Z' })).message).toContain('11 s in the past');
    const steps = [
      ['KEY_EXPIRED', 'setAppKeyExpiry', `keyId: "${keyId}", expiresAt: "${at}"`],
      ['NO_KEY', 'revokeAppKey', `keyId: "${keyId}"`],
      ['IP_NOT_ALLOWED', 'updateApp', 'input: { allowIps: ["10.0.0.0/8"] }'],
      ['SUSPENDED', 'suspendApp'],
      ['UNKNOWN_APP', 'deleteApp', '', ''],
    ];
    for (const [cause, ...change] of steps) {
      await mutate(...change);
      expect((await check({ ip: '192.0.2.1' })).cause).toBe(cause);
    }
  });
});

describe('the audit log', () => {
  test('says who changed what from what, and can be filtered', async () => {
    const token = await owner.apiToken({ name: 'pipeline' });
    await token.request(`mutation { ${operation('updateApp', 'input: { name: "Shop" }')} }`);
    await owner.request(CREATE_APP, { environment: 'prod' });
    const entries = async (variables) => (await owner.request(AUDIT, variables)).auditEntries.nodes;
    const actions = async (variables) => (await entries(variables)).map(({ action }) => action);

    expect(await entries({ filter: { actor: 'pipeline' } })).toMatchObject([
      {
        action: 'app.update',
        actorKind: 'token',
        actorName: `pipeline (${owner.email})`,
        environment: 'dev',
        targetId: '10001',
        before: { name: '10001' },
        after: { name: 'Shop' },
      },
    ]);
    expect(await actions({ environment: 'prod' })).toEqual(['app.create']);
    expect(await actions({ filter: { action: 'app' } })).toEqual([
      'app.create',
      'app.update',
      'app.create',
    ]);
    expect(await actions({ filter: { action: 'ap' } })).toEqual([]);
    expect(await actions({ filter: { targetType: 'tenant', from: '2020-01-01' } })).toEqual([
      'tenant.create',
    ]);
    expect(await actions({ filter: { to: '2020-01-01' } })).toEqual([]);
  });

  test('large entries make for smaller parts of the export', async () => {
    const after = { text: 'x'.repeat(1.5 * 2 ** 20) };
    await inTenant((tx) =>
      tx.audit(
        ['a', 'b', 'c'].map((id) => ({ action: 'large.save', target: { type: 'x', id }, after })),
      ),
    );
    const { auditCsv } = await owner.request(
      '{ auditCsv(filter: { action: "large" }) { csv totalCount pageInfo { hasNextPage } } }',
    );
    expect(auditCsv.csv.match(/large\.save/g)).toHaveLength(2);
    expect(auditCsv).toMatchObject({ totalCount: 3, pageInfo: { hasNextPage: true } });
  });

  test('is exported in parts, as CSV in which text stays text', async () => {
    const risky = ['=1+1', '+1', '-1', '@SUM(A1)', ' =1', '\tx', '007', '1234567890123456789'];
    const ids = [...risky, 'a "b",\nc', ...Array.from({ length: 2000 }, (_, n) => `n${n}`)];
    const after = { clientSecret: 'classified' };
    await inTenant((tx) =>
      tx.audit(ids.map((id) => ({ action: 'x.y', target: { type: 'x', id }, after }))),
    );
    const part = async (cursor) => {
      const query = `query ($cursor: String) {
        auditCsv(filter: { action: "x" }, after: $cursor) { csv pageInfo { hasNextPage endCursor } }
      }`;
      return (await owner.request(query, { cursor })).auditCsv;
    };
    const first = await part(null);
    const second = await part(first.pageInfo.endCursor);
    const csv = first.csv + second.csv;

    expect(second.pageInfo.hasNextPage).toBe(false);
    expect(csv).toMatch(/^\uFEFF"time","actor",/);
    expect(new Set(csv.trimEnd().split('\r\n')).size).toBe(ids.length + 1);
    for (const text of risky) expect(csv).toContain(`,"'${text}",`);
    expect(csv).toContain(',"a ""b"",\nc",');
    expect(csv).not.toContain('classified');
  });
});
