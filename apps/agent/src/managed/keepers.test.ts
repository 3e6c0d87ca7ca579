import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { loggerOver } from '../log.js';
import { Cache } from './cache.js';
import { CredentialKeeper } from './credential-keeper.js';
import { ReleaseKeeper } from './release-keeper.js';
import { agentVariables } from './variables.js';

const log = loggerOver(() => {});
const folder = mkdtempSync(join(tmpdir(), 'portico-cache-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Keepers over workers that only note what they are given. */
function keepers(token, { onChange = async () => {}, environment = {} } = {}) {
  const cache = new Cache(folder, token, log);
  const served = { apps: undefined, document: undefined };
  const serving = {
    setApps: async (apps) => void (served.apps = apps),
    updateApps: onChange,
    async apply(document) {
      if (!document.broken) served.document = document;
      return { ok: !document.broken, problems: [] };
    },
  };
  const credentials = new CredentialKeeper(serving, cache, log);
  const variables = agentVariables(environment);
  const onSwitch = async () => {};
  const releases = new ReleaseKeeper({ serving, credentials, cache, variables, log, onSwitch });
  return { cache, served, credentials, releases };
}

const apps = (complete, ...list) => ({ version: 1, complete, apps: list, removed: [] });
const release = (number, document) => ({ number, digest: `${number}`, group: 'default', document });

test('by the time a key is refused, the cache no longer holds it', async () => {
  let afterCrash;
  async function onChange() {
    const restarted = keepers('crash');
    await restarted.credentials.ensureLoaded();
    afterCrash = JSON.stringify(restarted.served.apps ?? []);
  }
  const { credentials } = keepers('crash', { onChange });
  await credentials.receive(apps(true, { id: 'shop', secrets: ['leaked'] }));
  await credentials.receive(apps(false, { id: 'shop', secrets: [] }));
  expect(afterCrash).not.toContain('leaked');
});

test('an app of a later version is refused if unreadable, and holds up no other', async () => {
  const changes = [];
  const { credentials } = keepers('later', { onChange: async (change) => changes.push(change) });
  await credentials.receive(apps(false, { id: 'a', auth: 'quantum' }, { id: 'b', colour: 'red' }));
  expect(changes).toMatchObject([{ apps: [{ id: 'b' }], removed: ['a'] }]);
});

test('calls are served while a long list of apps is read', async () => {
  const { credentials, served, cache } = keepers('many');
  let read = 0;
  const list = Array.from({ length: 5000 }, (_, index) => ({
    id: `app${index}`,
    get secrets() {
      read = index + 1;
      return ['s3cr3t'];
    },
  }));
  const received = credentials.receive(apps(true, ...list));
  const meanwhile = await new Promise((resolve) => setImmediate(() => resolve(read)));
  await received;
  expect(meanwhile).toBeLessThan(list.length);
  expect(served.apps).toHaveLength(list.length);
  await cache.settled();
});

test("a release reads PORTICO_VAR_* and nothing else of the agent's environment", async () => {
  const environment = { PORTICO_VAR_ZONE: 'east', PORTICO_TOKEN: 'private' };
  const { releases, served, cache } = keepers('variables', { environment });
  expect(await releases.receive(release(1, { a: '${PORTICO_TOKEN}' }))).toMatchObject([
    { message: 'the variable PORTICO_TOKEN is not set' },
  ]);
  await releases.receive(release(2, { a: '${PORTICO_VAR_ZONE} ${PORTICO_TOKEN:none}' }));
  expect(served.document).toEqual({ a: 'east none' });
  await cache.settled();
});

test('a restarted agent that must refuse the new release serves its cached one', async () => {
  const first = keepers('restart');
  await first.credentials.receive(apps(true));
  await first.releases.receive(release(1, { good: true }));
  await first.cache.settled();

  const second = keepers('restart');
  expect(await second.releases.receive(release(2, { broken: true }))).toHaveLength(1);
  expect([second.releases.running.number, second.served.document]).toEqual([1, { good: true }]);

  const stranger = keepers('another token');
  await stranger.releases.restore();
  expect(stranger.releases.running).toBeUndefined();
});

test('a patched release is served and cached whole, and a patch of another is refused', async () => {
  const routes = Array.from({ length: 450 }, (_, index) => ({ id: `é${index}` }));
  const first = keepers('patches');
  await first.credentials.receive(apps(true));
  await first.releases.receive(release(1, { routes }));
  const patch = {
    ...release(2, { policies: {}, routes: [] }),
    routes: [{ add: [{ id: 'new' }] }, { from: 1, keep: 449 }],
  };
  expect(() => first.releases.wholeOf({ ...patch, base: '7' })).toThrow('not running');
  const whole = first.releases.wholeOf({ ...patch, base: '1' });
  await first.releases.receive({ ...whole, group: 'default' });
  await first.cache.settled();

  const restarted = keepers('patches');
  await restarted.releases.restore();
  expect(restarted.served.document).toEqual({
    policies: {},
    routes: routes.with(0, { id: 'new' }),
  });
});
