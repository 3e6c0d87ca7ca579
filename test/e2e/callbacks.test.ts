import { afterAll, afterEach, expect, test } from 'vitest';
import { runPortico, startAgent } from '../support/portico.js';
import { tempFolder } from '../support/scratch.js';
import { post, startReceiver } from './fleet/support/receiver.js';

const folder = tempFolder();
const options = { env: { XDG_STATE_HOME: folder.path } };
const endings = [];
afterEach(() => Promise.all(endings.splice(0).map((end) => end())));
afterAll(() => folder.remove());

test('a standalone agent delivers an accepted call after kill -9, and replays it on request', async () => {
  const receiver = await startReceiver(0);
  endings.push(receiver.close);
  const config = folder.write('portico.json', {
    portico: 1,
    callbacks: { paid: { receivers: [`${receiver.url}/ledger`], retry: { attempts: 1 } } },
    routes: [{ id: 'pay', uri: 'callback://paid' }],
  });
  const callbacks = (...args) => runPortico(['callbacks', ...args, '--config', config], options);
  const first = await startAgent(['--config', config], options);
  endings.push(first.stop);
  const { status, id } = await post(`${first.url}/pay`);
  await first.stop('SIGKILL');
  expect(status).toBe(200);

  receiver.status = 500;
  const second = await startAgent(['--config', config, '--workers', '2'], options);
  endings.push(second.stop);
  await second.waitFor(/A callback is given up/);
  expect(receiver.requests.at(-1)).toMatchObject({
    url: '/ledger',
    headers: { 'portico-callback-id': id },
  });
  await expect
    .poll(async () => (await callbacks('list', '--state', 'failed')).stdout)
    .toContain(id);

  expect(await callbacks('replay', id, '--receiver', 'ledgre')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`no receiver "ledgre". It has: ${receiver.url}/ledger`),
  });
  receiver.status = 200;
  expect((await callbacks('replay', id)).status).toBe(0);
  await expect
    .poll(async () => JSON.parse((await callbacks('show', id)).stdout))
    .toMatchObject({ state: 'DELIVERED', request: { method: 'POST', body: 'paid' } });
  expect(await callbacks('show', 'nothing')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no call nothing'),
  });
});

test('a mistyped config file is not taken for an agent without calls', async () => {
  expect(await runPortico(['callbacks', 'list', '--config', 'nowhere.yml'], options)).toMatchObject(
    {
      status: 1,
      stderr: expect.stringContaining('no file nowhere.yml'),
    },
  );
});
