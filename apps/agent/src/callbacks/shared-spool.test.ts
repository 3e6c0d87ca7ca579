import { expect, onTestFinished, test } from 'vitest';
import { tempFolder } from '../../../../test/support/scratch.js';
import { startUpstream } from '../../../../test/support/upstream.js';
import { startOn } from '../test-support/standalone.js';
import { SpoolNeighbours } from './spool-neighbours.js';
import { Spool } from './spool.js';

const PATIENTLY = { timeout: 10_000 };

function spoolFolder() {
  const folder = tempFolder();
  onTestFinished(folder.remove);
  return folder.path;
}

/** An agent on that spool, whose one receiver has that address. */
function startWith(spoolDir, uri) {
  const retry = { attempts: 1000, firstWait: 50, longestWait: 50 };
  const paid = { receivers: [{ name: 'ledger', uri }], retry };
  return startOn(
    { callbacks: { paid }, routes: [{ id: 'a', uri: 'callback://paid' }] },
    { spoolDir },
  );
}

async function startReceiver() {
  const ids = [];
  const receiver = await startUpstream((request, response) => {
    ids.push(request.headers['portico-callback-id']);
    response.end();
  });
  onTestFinished(receiver.close);
  return { ids, url: receiver.url };
}

const idOfCallTo = async ({ call }) => (await call('/')).headers.get('portico-callback-id');

test('agents on one spool say so, and one delivers what the other leaves behind', async () => {
  const spoolDir = spoolFolder();
  const { ids, url } = await startReceiver();
  const leaving = await startWith(spoolDir, 'http://127.0.0.1:1');
  const staying = await startWith(spoolDir, url);
  const id = await idOfCallTo(leaving);
  for (const { logged } of [leaving, staying])
    await expect.poll(() => logged.join(), PATIENTLY).toContain('Another agent uses the callback');
  await leaving.agent.close();
  await expect.poll(() => ids, PATIENTLY).toEqual([id]);
});

test('a replay is made by whichever agent finds the request', async () => {
  const spool = new Spool(spoolFolder());
  const { ids, url } = await startReceiver();
  const own = await idOfCallTo(await startWith(spool.folder, url));
  await expect.poll(async () => (await spool.read(own)).deliveries[0].state).toBe('DELIVERED');
  const id = crypto.randomUUID();
  await spool.add({ ...(await spool.read(own)), id });
  await spool.requestReplay(id, ['ledger']);
  await expect.poll(() => ids, PATIENTLY).toEqual([own, id]);
});

test('an agent that has crashed is never taken for alive, and has one heir', async () => {
  const folder = spoolFolder();
  await new SpoolNeighbours(folder).look();
  const successor = new SpoolNeighbours(folder);
  const looks = [];
  while (looks.length < 20) looks.push(await successor.look());
  expect(looks.filter(({ alive, ended }) => alive || ended)).toEqual([
    { alive: false, ended: true },
  ]);
});
