import { once } from 'node:events';
import http from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { runPortico, startAgent } from '../support/portico.js';
import { tempFolder } from '../support/scratch.js';

const sign = (...args) =>
  runPortico(['sign', '--app-id', '10001', ...args], { env: { PORTICO_SECRET: 's3cr3t' } });

test('prints header lines, and exits 2 on wrong usage', async () => {
  expect(await sign('--timestamp', '1700000000000')).toMatchObject({
    status: 0,
    stdout:
      'fizz-appid: 10001\nfizz-ts: 1700000000000\nfizz-sign: 545d541f6dbc3f901fd17f3e9cdebb89\n',
  });
  expect(await sign('--auth', 'http-signature')).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('METHOD'),
  });
  expect(await runPortico(['sign'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--app-id'),
  });
});

test('an http-signature is good once, whichever worker gets it, and for the URL as typed', async () => {
  const folder = tempFolder();
  const config = folder.write('portico.json', {
    portico: 1,
    apps: [{ id: '10001', auth: 'http-signature', secrets: ['s3cr3t'] }],
    routes: [{ id: 'all', uri: 'no://op', filters: ['AppAuth=10001'] }],
  });
  const agent = await startAgent(['--config', config, '--workers', '2']);
  onTestFinished(() => agent.stop().then(folder.remove));
  const url = `${agent.url}/pay?to=a`;
  const { stdout } = await sign(
    '--auth',
    'http-signature',
    '--json',
    '--body',
    `@${folder.write('body', '5')}`,
    'POST',
    url,
  );
  const call = async () =>
    (await fetch(url, { method: 'POST', body: '5', headers: JSON.parse(stdout) })).status;
  const statuses = await Promise.all(Array.from({ length: 20 }, call));
  expect(statuses.sort()).toEqual([200, ...Array(19).fill(403)]);

  const path = "/pay?$filter=name%20eq%20'a'";
  const typed = await sign('--auth', 'http-signature', '--json', 'GET', agent.url + path);
  const request = http.get(agent.url, { path, headers: JSON.parse(typed.stdout), agent: false });
  const [response] = await once(request, 'response');
  expect(response.resume().statusCode).toBe(200);
});
