import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { chownSync, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { signHeaders } from '@portico/signing';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { runPortico, spawnPortico, startUp } from '../support/portico.js';
import { descendantsOf, spawnProcess, stillRunning, waitUntilReady } from '../support/process.js';
import { freePort, tempFolder } from '../support/scratch.js';
import { startUpstream } from '../support/upstream.js';
import { projectRoot } from '../support/vitest-base.js';

const NOBODY = 65_534;
const folder = tempFolder();
afterAll(folder.remove);

async function ask(consoleUrl, token, query) {
  const response = await fetch(`${consoleUrl}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
    body: JSON.stringify({ query }),
  });
  const { data, errors } = await response.json();
  expect(errors).toBeUndefined();
  return data;
}

const signedCall = ({ gatewayUrl, demo }, signed = demo) =>
  fetch(gatewayUrl + demo.path, { headers: signHeaders(signed) });

const readJson = (...parts) => JSON.parse(readFileSync(path.join(...parts), 'utf8'));

describe('one data directory, from its first start to Ctrl-C', { timeout: 180_000 }, () => {
  const dataDir = path.join(folder.path, 'data');
  let up;
  beforeAll(async () => {
    up = await startUp(dataDir, ['--demo'], {
      env: { HTTPS_PROXY: `http://127.0.0.1:${await freePort()}` },
    });
  });
  afterAll(() => up?.stop());

  test('--json prints one line, and its route takes only a rightly signed call', async () => {
    expect(up.output.stdout.trim().split('\n')).toHaveLength(1);
    const answer = await signedCall(up);
    expect(answer.status).toBe(200);
    expect((await answer.json()).orders).toHaveLength(3);
    expect((await fetch(up.gatewayUrl + up.demo.path)).status).toBe(403);
    expect((await signedCall(up, { ...up.demo, secret: 'wrong' })).status).toBe(403);
    expect((await signedCall(up, { ...up.demo, timestamp: Date.now() - 600_000 })).status).toBe(
      403,
    );
  });

  test('the demo has an agent online and a change that its owner may review', async () => {
    const { agents, inbox } = await ask(
      up.consoleUrl,
      up.demo.apiToken,
      '{ agents(environment: "dev") { nodes { name online } } inbox { nodes { title } } }',
    );
    expect(agents.nodes).toEqual([{ name: 'demo', online: true }]);
    expect(inbox.nodes).toEqual([{ title: 'Take the shop API to production' }]);
  });

  test('the demo has a flow, and calls on its charts', async () => {
    expect(await (await fetch(`${up.gatewayUrl}/demo/receipts/2`)).json()).toEqual({
      status: 'paid',
      product: 'Notebook',
      quantity: 12,
      totalCents: 5400,
      ordersInShop: 3,
    });
    await expect
      .poll(
        async () =>
          (
            await ask(
              up.consoleUrl,
              up.demo.apiToken,
              '{ traffic(environment: "dev") { total { requests } } }',
            )
          ).traffic.total.requests,
      )
      .toBeGreaterThanOrEqual(20);
  });

  test('the install command starts another agent, whose workers serve the release', async () => {
    const { createAgentToken } = await ask(
      up.consoleUrl,
      up.demo.apiToken,
      'mutation { createAgentToken(environment: "dev", name: "Second") { installCommand } }',
    );
    const flags = '--host 127.0.0.1 --port 0 --admin-port 0 --workers 2 --no-cache';
    const command = `${createAgentToken.installCommand.replace('&& ', '&& exec ')} ${flags}`;
    const home = tempFolder();
    onTestFinished(() => home.remove());
    const agent = spawnProcess('sh', ['-c', command], { env: { HOME: home.path } });
    onTestFinished(() => agent.stop());
    const [, adminUrl, gatewayUrl] = await agent.waitFor(
      /Admin endpoints on (\S+)[^]*Listening on (\S+)/,
    );
    await expect
      .poll(async () => (await fetch(`${adminUrl}/metrics`)).text())
      .toContain('\nportico_release 1\n');
    const answers = await Promise.all([1, 2, 3, 4].map(() => signedCall({ ...up, gatewayUrl })));
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
  });

  test('only its owner can read the files with secrets', () => {
    for (const name of ['key.json', 'demo.json', 'running.json']) {
      expect(statSync(path.join(dataDir, name)).mode & 0o077).toBe(0);
    }
  });

  test('a second start on it is refused, and the first goes on', async () => {
    const second = await runPortico(['up', '--data-dir', dataDir, '--port', '0']);
    expect(second.status).toBe(1);
    expect(second.stderr).toMatch(new RegExp(`in use .*process ${up.pid}.*--data-dir`));
    expect(existsSync(path.join(dataDir, 'running.json'))).toBe(true);
    expect((await signedCall(up)).status).toBe(200);
  });

  test('portico server runs on DATABASE_URL and stops on SIGTERM', async () => {
    const { databaseUrl, encryptionKey } = readJson(dataDir, 'running.json');
    const env = { DATABASE_URL: databaseUrl, PORTICO_ENCRYPTION_KEY: encryptionKey };
    const server = spawnPortico(['server', '--port', '0'], { env });
    onTestFinished(() => server.stop());
    const [, url] = await server.waitFor(/Listening on (\S+)/);
    expect(await ask(url, up.demo.apiToken, '{ tenant { name } }')).toEqual({
      tenant: { name: 'Demo shop' },
    });
    expect(await server.stop()).toBe(0);
  });

  test('after kill -9 it restarts with its data, prints a working curl, and Ctrl-C leaves nothing', async () => {
    const [port, gatewayPort] = [up.consoleUrl, up.gatewayUrl].map((url) => new URL(url).port);
    const { agentTokens } = await ask(
      up.consoleUrl,
      up.demo.apiToken,
      '{ agentTokens(environment: "dev") { nodes { id name } } }',
    );
    const revoke = `mutation { revokeAgentToken(environment: "dev", id: "${agentTokens.nodes.find(({ name }) => name === 'Demo agent').id}") { id } }`;
    await ask(up.consoleUrl, up.demo.apiToken, revoke);
    await up.waitFor(/a restart brings it back/);
    const orphans = descendantsOf(up.pid);
    await up.stop('SIGKILL');
    const squatter = await startUpstream(undefined, readJson(dataDir, 'demo.json').backendPort);
    onTestFinished(squatter.close);

    const flags = ['--data-dir', dataDir, '--port', port, '--gateway-port', gatewayPort];
    const again = spawnPortico(['up', '--demo', ...flags], { detached: true });
    onTestFinished(() => again.stop());
    await again.waitFor(/Ctrl-C stops everything/);
    expect(stillRunning(orphans)).toEqual([]);
    for (const text of [up.consoleUrl, up.demo.email, up.demo.password]) {
      expect(again.output.stdout).toContain(text);
    }
    const [command] = /^.*curl.*$/m.exec(again.output.stdout);
    const { stdout } = await promisify(execFile)('sh', ['-c', command], { cwd: folder.path });
    expect(JSON.parse(stdout).orders).toHaveLength(3);
    expect(squatter.requests).toEqual([]);

    const processes = descendantsOf(again.pid);
    expect(processes.length).toBeGreaterThan(0);
    process.kill(-again.pid, 'SIGINT');
    expect(await again.exited).toBe(0);
    await expect.poll(() => stillRunning(processes)).toEqual([]);
    expect(existsSync(path.join(dataDir, 'running.json'))).toBe(false);
  });
});

/** Under root this is `nobody`, with copies of the checkout and Node if they are closed to others. */
function ordinaryUser(home) {
  const script = 'apps/cli/bin/portico.js';
  if (process.getuid?.() !== 0)
    return { node: process.execPath, script: path.join(projectRoot, script), options: {} };
  chownSync(home, NOBODY, NOBODY);
  const options = { uid: NOBODY, gid: NOBODY, cwd: home, env: { HOME: home } };
  const isClosed = (file) =>
    spawnSync('test', ['-r', file], { uid: NOBODY, gid: NOBODY }).status !== 0;
  let node = process.execPath;
  if (isClosed(node)) {
    node = path.join(home, 'node');
    execFileSync('install', ['-m', '755', process.execPath, node]);
  }
  let root = projectRoot;
  if (isClosed(path.join(root, script))) {
    root = path.join(folder.path, 'checkout');
    mkdirSync(root);
    execFileSync('cp', ['-a', 'apps', 'libs', 'migrations', 'node_modules', root], {
      cwd: projectRoot,
    });
    execFileSync('chmod', ['-R', 'a+rX', root]);
  }
  return { node, script: path.join(root, script), options };
}

test(
  'as an ordinary user, a first start that was killed half-way is finished by the next',
  { timeout: 240_000 },
  async () => {
    const home = path.join(folder.path, 'home');
    mkdirSync(home, { mode: 0o700 });
    const { node, script, options } = ordinaryUser(home);
    const dataDir = path.join(home, 'data');
    const port = await freePort();
    const start = (consolePort) => {
      const flags = [
        '--demo',
        '--json',
        '--data-dir',
        dataDir,
        '--port',
        String(consolePort),
        '--gateway-port',
        '0',
      ];
      const started = spawnProcess(node, [script, 'up', ...flags], options);
      onTestFinished(() => started.stop());
      return started;
    };

    const first = start(port);
    await expect
      .poll(() => existsSync(path.join(dataDir, 'demo.json')), { timeout: 110_000 })
      .toBe(true);
    const database = new pg.Client(readJson(dataDir, 'running.json').databaseUrl);
    await database.connect();
    await expect
      .poll(async () => (await database.query('SELECT FROM users')).rowCount)
      .toBeGreaterThan(0);
    await database.end();
    await first.stop('SIGKILL');
    const { password } = readJson(dataDir, 'demo.json');

    const second = start(0);
    const printed = JSON.parse((await waitUntilReady(second, /^\{.*\n/m))[0]);
    expect(printed.demo.password).toBe(password);
    expect(password).not.toBe(readJson(folder.path, 'data', 'demo.json').password);
    expect((await signedCall(printed)).status).toBe(200);
    const { releases } = await ask(
      printed.consoleUrl,
      printed.demo.apiToken,
      '{ releases(environment: "dev") { totalCount } }',
    );
    expect(releases.totalCount).toBe(1);
    expect(await second.stop()).toBe(0);
  },
);

test('what stands in the way of a start is named, with what to do', async () => {
  const taken = await startUpstream();
  onTestFinished(taken.close);
  const unused = path.join(folder.path, 'unused');
  const keyless = path.join(folder.path, 'keyless');
  mkdirSync(path.join(keyless, 'postgres'), { recursive: true });
  const cases = [
    [['up', '--data-dir', unused, '--port', `${taken.port}`], /already in use.* --port/],
    [
      ['up', '--demo', '--data-dir', unused, '--port', '0', '--gateway-port', `${taken.port}`],
      /already in use.* --gateway-port/,
    ],
    [['up', '--port', '0', '--data-dir', folder.write('a-file', '')], /cannot be used.*--data-dir/],
    [['up', '--port', '0', '--data-dir', keyless], /key\.json is missing/],
    [['server'], /DATABASE_URL[^]*PORTICO_ENCRYPTION_KEY/],
    [
      ['server'],
      /TRUSTED_PROXIES: expected an IP address or a CIDR block, got "lb"/,
      { PORTICO_TRUSTED_PROXIES: 'lb' },
    ],
  ];
  for (const [args, message, more] of cases) {
    const env = { DATABASE_URL: '', PORTICO_ENCRYPTION_KEY: '', ...more };
    expect(await runPortico(args, { env })).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  }
  expect(existsSync(unused)).toBe(false);
});
