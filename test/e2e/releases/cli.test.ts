import { expect, test, vi } from 'vitest';
import { useFleet } from '../fleet/support/fleet.js';
import { startProxy } from '../fleet/support/relay.js';
import { Workspace } from '../../../apps/control-plane/src/releases/test-support/workspace.js';
import { runPortico } from '../../support/portico.js';
import { freePort } from '../../support/scratch.js';

const fleet = useFleet();
// Each test runs some seven processes in turn.
vi.setConfig({ testTimeout: 240_000 });

/** A new tenant, and `portico` with its token in the variables. */
async function pipeline() {
  const tenant = await fleet.tenant();
  const token = (await tenant.owner.apiToken()).headers.authorization.replace('Bearer ', '');
  const variables = {
    PATH: process.env.PATH,
    PORTICO_URL: `${fleet.plane.url}/`,
    PORTICO_TOKEN: token,
  };
  const portico = (args, env = {}) => runPortico(args, { env: { ...variables, ...env } });
  return {
    tenant,
    portico,
    json: async (args, env) => JSON.parse((await portico([...args, '--json'], env)).stdout),
  };
}

const shop = (prefix) => `portico: 1
apps:
  - { id: "10001", secrets: [s3cr3t] }
services:
  orders: { targets: ["\${BACKEND}"] }
routes:
  - id: orders
    uri: lb://orders
    predicates: [Path=/${prefix}/**]
    filters: [AppAuth=10001, StripPrefix=1]
`;

test('diff, apply, export and rollback take a file to a serving agent and back', async () => {
  const { tenant, portico, json } = await pipeline();
  const agent = await tenant.startAgent();
  const call = (path) => agent.call(path, { appId: '10001', secret: 's3cr3t' });
  const file = fleet.folder.write('shop.yaml', shop('shop'));

  const applied = await json(['apply', file, '--publish', '--var', 'BACKEND'], {
    BACKEND: fleet.backend.url,
  });
  expect(applied).toMatchObject({
    environment: 'dev',
    published: true,
    release: 1,
    newApps: ['10001'],
    counts: { added: 3 },
  });
  await expect.poll(() => call('/shop/a')).toBe(200);

  fleet.folder.write('shop.yaml', shop('store'));
  const difference = await portico(['diff', file, '--exit-code']);
  expect(difference).toMatchObject({
    status: 1,
    stdout:
      '~ route orders\n    ~ predicates[0]: "Path=/shop/**" -> "Path=/store/**"\n\n0 added, 1 updated, 0 removed.\n',
  });
  const published = await portico(['apply', file, '--publish']);
  expect(published).toMatchObject({ status: 0, stdout: expect.stringContaining('as release 2.') });
  await expect.poll(() => call('/store/a')).toBe(200);

  const exported = (await portico(['export'])).stdout;
  expect(exported).toContain('${BACKEND}');
  expect(exported).not.toContain('s3cr3t');
  const again = await json(['apply', fleet.folder.write('exported.yaml', exported), '--prune']);
  expect(again).toMatchObject({ changed: false, change: null, published: false });

  expect(await json(['rollback'])).toMatchObject({ release: 3, restoredFrom: 1 });
  await expect.poll(() => call('/shop/a')).toBe(200);
});

test('in prod, apply waits for the approval and the same command then publishes', async () => {
  const { tenant, portico, json } = await pipeline();
  const file = fleet.folder.write(
    'application.yml',
    `spring.cloud.gateway.routes:
  - { id: legacy, uri: "\${LEGACY_URL}", predicates: [Path=/legacy/**] }`,
  );
  const command = [
    'apply',
    file,
    '--env',
    'prod',
    '--publish',
    '--secret-var',
    'LEGACY_URL=http://127.0.0.1:9',
  ];
  expect(await portico(command)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(
      'Change 1 is submitted in prod and not published: it needs 1 more approval.',
    ),
  });
  await new Workspace(await tenant.owner.addMember('reviewer'), 'prod').call('approveChange', {
    number: 1,
  });
  expect(await json(command)).toMatchObject({ change: { number: 1 }, release: 1 });
});

test('a refusal exits with 1 and names the cause; wrong usage exits with 2', async () => {
  const { portico } = await pipeline();
  const file = fleet.folder.write('bad.yaml', shop('shop').replace('StripPrefix', 'StripPrefx'));
  const invalid = await portico(['apply', file, '--json', '--path-prefix', '/v2'], {
    BACKEND: 'http://127.0.0.1:9',
  });
  expect(invalid.status).toBe(1);
  expect(invalid.stderr).toContain(
    'bad.yaml:10:30: error: route "orders": unknown filter "StripPrefx". Did you mean',
  );
  expect(invalid.stderr).toContain(
    'BACKEND is taken from the environment dev, not from this shell',
  );
  expect(invalid.stderr).toContain('--path-prefix are ignored');
  expect(JSON.parse(invalid.stdout).error.code).toBe('BAD_INPUT');

  const refusals = [
    [['rollback', '7'], {}, 1, 'There is no release 7.'],
    [['export'], { PORTICO_TOKEN: 'wrong' }, 1, 'token'],
    [['export'], { PORTICO_URL: `http://127.0.0.1:${await freePort()}` }, 1, 'No answer from'],
    [['export'], { PORTICO_URL: fleet.backend.url }, 1, 'not as a Portico control plane does'],
    [['export'], { PORTICO_TOKEN: undefined }, 2, '--token'],
    [['rollback', 'last'], {}, 2, 'whole number'],
  ];
  for (const [args, env, status, message] of refusals) {
    expect(await portico(args, env)).toEqual({
      status,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  }
});

test('a proxy may be written as host:port, and one elsewhere is not asked for loopback', async () => {
  const { portico } = await pipeline();
  const proxy = fleet.own(await startProxy());
  const { host, port } = new URL(proxy.url);
  expect(await portico(['export'], { HTTP_PROXY: host })).toMatchObject({ status: 0 });
  expect(proxy.tunnels).toMatchObject([{ to: new URL(fleet.plane.url).host }]);
  // The same proxy, by an address that does not read as this machine's.
  const elsewhere = `http://[::ffff:127.0.0.1]:${port}`;
  expect(await portico(['export'], { HTTP_PROXY: elsewhere })).toMatchObject({ status: 0 });
  expect(proxy.tunnels).toHaveLength(1);
});
