import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { describeServices } from '../../libs/gateway/src/index.js';
import { startGateway } from '../../libs/gateway/src/test-support/harness.js';
import { quickJvmFlags, runMaven } from '../support/java.js';
import { spawnProcess, waitUntilReady } from '../support/process.js';
import { freePort, tempFolder } from '../support/scratch.js';

const project = path.join(import.meta.dirname, 'dubbo');
const home = tempFolder();
const ports = { zookeeper: 0, dubbo: 0, tri: 0 };
let provider;

beforeAll(async () => {
  await runMaven(project, ['compile']);
  for (const name of Object.keys(ports)) ports[name] = await freePort();
  const classPath = ['target/classes', 'target/dependency/*'].join(path.delimiter);
  const settings = [
    `-Duser.home=${home.path}`,
    `-Djava.io.tmpdir=${home.path}`,
    '-Dzookeeper.admin.enableServer=false',
  ];
  provider = spawnProcess(
    'java',
    [
      ...quickJvmFlags,
      ...settings,
      '-cp',
      classPath,
      'demo.Provider',
      ...Object.values(ports).map(String),
    ],
    {
      cwd: project,
    },
  );
  await waitUntilReady(provider, /Provider ready/);
});

afterAll(async () => {
  await provider?.stop('SIGKILL');
  home.remove();
});

describe.each(['dubbo', 'tri'])('a Java provider over %s', (protocol) => {
  const settings = { version: '1.0.0', group: 'shop', protocol };

  async function call(method, body, more = {}) {
    const query = new URLSearchParams({
      ...settings,
      uri: `127.0.0.1:${ports[protocol]}`,
      ...more,
    });
    const { send } = await startGateway({
      routes: [{ id: 'r', uri: `dubbo://demo.Orders/${method}?${query}` }],
    });
    return send('/', { method: 'POST', body });
  }

  it('takes and returns objects, with every digit and character', async () => {
    const note = `é中😀${'x'.repeat(70_000)}`;
    const order = `{"id":9007199254740993,"note":"${note}","total":19.90,"weight":12.25,"state":"PAID","placedAt":1700000000123,"tags":["a"],"counts":{"b":-300}}`;
    const answer = await call('copies', `[${order},2]`, { types: 'demo.Orders$Order,int' });
    expect(answer.json()).toEqual([JSON.parse(order), JSON.parse(order)]);
    expect(answer.body).toContain('"id":9007199254740993');
    expect(answer.body).toContain('"total":19.90');
  });

  it('finds a method by its name alone', async () => {
    expect((await call('next', '9007199254740992')).body).toBe('9007199254740993');
  });

  it('reports an exception and an unknown method', async () => {
    expect(await call('fail', '')).toMatchObject({
      status: 502,
      body: expect.stringContaining('out of stock'),
    });
    expect(await call('previous', '1')).toMatchObject({
      status: 502,
      body: expect.stringContaining('rpc-error'),
    });
  });

  it('is found in ZooKeeper by a flow, and gets its headers as attachments', async () => {
    const greet = {
      dubbo: { service: 'demo.Orders', method: 'greet', types: 'java.lang.String', ...settings },
      headers: { team: 'red' },
      body: { p1: '$input.query.name' },
    };
    const { send } = await startGateway({
      policies: {
        discovery: {
          registries: { zoo: { type: 'zookeeper', servers: `127.0.0.1:${ports.zookeeper}` } },
        },
      },
      flows: { f: { nodes: { greet }, output: { body: { text: '$greet.body' } } } },
      routes: [{ id: 'r', uri: 'flow://f' }],
    });
    await expect
      .poll(async () => (await send('/?name=you')).json(), { timeout: 20_000 })
      .toEqual({ text: 'Hello you from red' });
  });
});

describe('ZooKeeper', () => {
  async function lookUp(names, { chroot = '', ...login } = {}) {
    const servers = `127.0.0.1:${ports.zookeeper}${chroot}`;
    const zoo = { type: 'zookeeper', servers, timeout: '20s', refresh: '1h', ...login };
    const { gateway } = await startGateway({
      policies: { discovery: { registries: { zoo } } },
      routes: names.map((name) => ({
        id: name,
        uri: `lb://${name}`,
        predicates: [`Path=/${name}`],
      })),
    });
    return () => describeServices(gateway).map(({ error, targets }) => error ?? targets.length);
  }

  it('is asked for more interfaces than it takes connections', async () => {
    const unknown = Array.from({ length: 300 }, (_, n) => `demo.Unknown${n}`);
    await expect
      .poll(await lookUp([...unknown, 'demo.Orders']))
      .toEqual([...unknown.map(() => 0), 2]);
  });

  it.each([
    ['s3cr3t', 2],
    ['wrong', expect.stringContaining('check its credentials')],
  ])('is read below a chroot, with the password %s', async (password, outcome) => {
    const outcomes = await lookUp(['demo.Orders'], { chroot: '/team', username: 'team', password });
    await expect.poll(outcomes).toEqual([outcome]);
  });
});
