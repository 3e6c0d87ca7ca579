import { expect, test } from 'vitest';
import { problemsOf, startGateway, startUpstream } from '../test-support/harness.js';
import { deliverCallback } from './index.js';

const routes = [{ id: 'pay', uri: 'callback://paid' }];

async function start(paid, { store = async () => {}, ...config } = {}) {
  const stored = [];
  const coordinator = { ask: async (_topic, call) => void stored.push((await store(), call)) };
  return {
    stored,
    ...(await startGateway({ callbacks: { paid }, routes, ...config }, { coordinator })),
  };
}

test("a synchronous call reaches all receivers at once and gets the first one's answer", async () => {
  let secondArrived;
  const bothCalled = new Promise((resolve) => (secondArrived = resolve));
  const first = await startUpstream(async (_, response) => {
    await bothCalled;
    response.writeHead(201, { 'x-from': 'first' }).end('booked');
  });
  const second = await startUpstream((_, response) => secondArrived(response.writeHead(500).end()));
  const { send, stored } = await start(
    { mode: 'sync', receivers: [first.url, { uri: 'lb://mail', path: '/send', query: false }] },
    { services: { mail: { targets: [second.url] } } },
  );
  const body = Buffer.from([0, 255, 128]);
  const headers = { 'x-sign': 'abc', 'transfer-encoding': 'chunked' };
  const answer = await send('/pay?a=%2F', { method: 'PUT', body, headers });

  expect(answer).toMatchObject({ status: 201, body: 'booked', headers: { 'x-from': 'first' } });
  const passedOn = { method: 'PUT', bytes: body, headers: { 'x-sign': 'abc' } };
  expect(first.requests).toMatchObject([{ ...passedOn, url: '/pay?a=%2F' }]);
  expect(second.requests).toMatchObject([{ ...passedOn, url: '/send' }]);
  expect(stored[0].deliveries).toMatchObject([
    { receiver: first.url, state: 'DELIVERED', status: 201 },
    { receiver: 'lb://mail/send', state: 'FAILED', status: 500 },
  ]);
});

test('a receiver that is given a name keeps the path in its address', async () => {
  const { url, requests } = await startUpstream();
  const receivers = [{ name: 'ledger', uri: `${url}/ledger` }, { uri: 'lb://mail/send' }];
  const { send, stored } = await start(
    { mode: 'sync', receivers },
    { services: { mail: { targets: [url] } } },
  );
  await send('/pay?a=1');
  expect(requests.map((request) => request.url).sort()).toEqual(['/ledger?a=1', '/send?a=1']);
  expect(stored[0].deliveries).toMatchObject([
    { receiver: 'ledger' },
    { receiver: 'lb://mail/send' },
  ]);
});

test('a first receiver that does not answer fails the call, and the others still get it', async () => {
  const [hung, other] = [await startUpstream(() => {}), await startUpstream()];
  const { send } = await start({ mode: 'sync', timeout: 1000, receivers: [hung.url, other.url] });
  expect((await send('/pay')).status).toBe(504);
  await expect.poll(() => other.requests).toHaveLength(1);
});

test('an asynchronous call gets the set reply only once it is stored', async () => {
  const receiver = await startUpstream();
  let diskFull = true;
  const reply = { status: 202, body: 'success', headers: { 'x-a': ['1', '2'] } };
  const { send, stored } = await start(
    { receivers: [receiver.url], reply, maxBody: 10 },
    { store: async () => diskFull && Promise.reject(new Error('the disk is full')) },
  );
  const call = (body) => send('/pay', { method: 'POST', body });
  expect(await call('paid')).toMatchObject({ status: 503, headers: { 'retry-after': '5' } });
  diskFull = false;
  expect((await call('eleven long')).status).toBe(413);
  expect(await call('paid')).toMatchObject({
    status: 202,
    body: 'success',
    lines: { 'x-a': ['1', '2'] },
  });
  expect(stored).toMatchObject([
    { callback: 'paid', route: 'pay', deliveries: [{ state: 'PENDING' }] },
  ]);
  expect(receiver.requests).toEqual([]);
});

test('a stored call goes to its receiver as the live config has it, a flow too', async () => {
  const before = await startUpstream();
  const after = await startUpstream((_, response) => response.end('{}'));
  const { send, stored, gateway, apply } = await start({
    receivers: [{ name: 'ledger', uri: before.url }],
  });
  await send('/pay', {
    method: 'POST',
    body: '{"order":7}',
    headers: { 'content-type': 'application/json' },
  });
  const order = { ...stored[0], receiver: 'ledger' };

  const flows = {
    book: {
      nodes: { entry: { http: `POST ${after.url}/entries`, body: { id: '$input.body.order' } } },
    },
  };
  await apply({
    flows,
    callbacks: { paid: { receivers: [{ name: 'ledger', uri: 'flow://book' }] } },
    routes,
  });
  expect(await deliverCallback(gateway, order)).toEqual({ status: 200 });
  expect(after.requests).toMatchObject([{ body: '{"id":7}' }]);
  expect((await deliverCallback(gateway, { ...order, receiver: 'gone' })).error).toContain(
    'no such receiver',
  );
  await apply({});
  expect((await deliverCallback(gateway, order)).error).toContain('no such callback');
});

test.each([
  [{ receivers: [] }, '1 to 50 receivers'],
  [{ receivers: ['callback://paid'] }, 'cannot receive a callback'],
  [{ receivers: ['lb://missing'] }, 'missing'],
  [{ receivers: ['http://127.0.0.1/a', 'http://127.0.0.1/a'] }, 'also known as'],
  [{ receivers: [{ uri: 'http://127.0.0.1', path: '/a?b=c' }] }, 'without a query'],
  [{ receivers: ['http://127.0.0.1'], maxBody: '9MB' }, 'at most 8MB'],
])('refuses %j', async (paid, message) => {
  expect(await problemsOf({ callbacks: { paid }, routes })).toEqual([
    expect.stringContaining(message),
  ]);
});

test("a receiver's own query goes with the call's, and wins over it", async () => {
  const { url, requests } = await startUpstream();
  const receivers = [
    { uri: `${url}/a?key=1` },
    { uri: 'lb://mail/b?key=2', query: false },
    { uri: `${url}?key=3`, path: '/c' },
    `${url}/d/é?key=4`,
  ];
  const config = { services: { mail: { targets: [url] } } };
  expect(await problemsOf({ ...config, callbacks: { paid: { receivers } } })).toEqual([]);
  const { send } = await start({ mode: 'sync', receivers }, config);
  await send('/pay?k%65y=0&order=7');
  expect(requests.map((request) => request.url).sort()).toEqual([
    '/a?key=1&order=7',
    '/b?key=2',
    '/c?key=3&order=7',
    '/d/%C3%A9?key=4&order=7',
  ]);
});

test('a receiver with two paths is told which one counts', async () => {
  const receivers = [{ uri: 'http://127.0.0.1/a', path: '/b' }];
  expect(await problemsOf({ callbacks: { paid: { receivers } } })).toEqual([
    'warning: callback "paid": receiver 1: "path" takes the place of the path in its "uri"',
  ]);
});
