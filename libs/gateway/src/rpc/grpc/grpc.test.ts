import * as grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { problemsOf, startGateway } from '../../test-support/harness.js';
import { writeFields } from './wire.js';

const definition = loadSync(`${import.meta.dirname}/test-support/shop.proto`, {
  longs: String,
  enums: String,
  keepCase: true,
});
const files = definition['shop.Order'].fileDescriptorProtos;
const descriptor = `base64:${Buffer.from(writeFields(files.map((file) => [1, file]))).toString('base64')}`;
const servers = [];
const notes = [];
let cancelled = 0;
let reflecting;
let plain;

async function startServer(withReflection) {
  const server = new grpc.Server();
  server.addService(definition['shop.Orders'], {
    Find(call, answer) {
      const { order_id, note, weight, parts } = call.request;
      notes.push(note);
      if (note === 'wait') call.on('cancelled', () => cancelled++);
      else if (note === 'deadline') answer(null, { note: String(call.getDeadline() - Date.now()) });
      else if (note === 'missing') answer({ code: grpc.status.NOT_FOUND, details: 'no 订单' });
      else if (note === 'down') answer({ code: grpc.status.UNAVAILABLE });
      else if (note === 'weigh') answer(null, { weight, parts });
      else
        answer(null, {
          order_id,
          state: 'PAID',
          lines: [{ sku: String(call.metadata.get('x-team')) }],
        });
    },
  });
  if (withReflection) new ReflectionService(definition).addToServer(server);
  servers.push(server);
  const port = await new Promise((resolve) =>
    server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (_, bound) =>
      resolve(bound),
    ),
  );
  return `http://127.0.0.1:${port}`;
}

beforeAll(async () => {
  reflecting = await startServer(true);
  plain = await startServer(false);
});
afterAll(() => servers.forEach((server) => server.forceShutdown()));

const post = (body) => ({
  method: 'POST',
  headers: { 'content-type': 'application/json', 'x-team': 'red' },
  body,
});

function flowCalling(settings, node = {}) {
  const find = {
    grpc: { service: 'shop.Orders', method: 'Find', ...settings },
    headers: { 'X-Team': 'blue' },
    body: '$input.body',
    ...node,
  };
  return {
    services: { orders: { targets: [reflecting] } },
    flows: { f: { nodes: { find }, output: { body: '$find.body' } } },
    routes: [{ id: 'r', uri: 'flow://f' }],
  };
}

it('calls a service from a flow by reflection, keeping every digit', async () => {
  const { send } = await startGateway(flowCalling({ uri: 'lb://orders' }));
  expect((await send('/', post('{"order_id":9007199254740993,"other":1}'))).json()).toEqual({
    orderId: '9007199254740993',
    note: '',
    state: 'PAID',
    lines: [{ sku: 'blue' }],
    weight: 0,
    parts: [],
  });
});

it('needs a descriptor for a server without reflection', async () => {
  const { send, apply } = await startGateway(flowCalling({ uri: plain }));
  expect(await send('/', post('{}'))).toMatchObject({
    status: 502,
    body: expect.stringContaining('no reflection'),
  });
  await apply(flowCalling({ uri: plain, descriptor, protoNames: true }));
  expect((await send('/', post('{"orderId":7}'))).json().order_id).toBe('7');
});

it('cancels a call at its timeout, and goes on with the fallback', async () => {
  const { send } = await startGateway(
    flowCalling(
      { uri: plain, descriptor },
      { timeout: '200ms', fallback: { body: { late: true } } },
    ),
  );
  expect((await send('/', post('{"note":"wait"}'))).json()).toEqual({ late: true });
  // On a busy machine a call may run out of time before the server has seen it.
  await expect
    .poll(() => send('/', post('{"note":"wait"}')).then(() => cancelled))
    .toBeGreaterThan(0);
});

it('retries a status that stands for a 5xx, and none that stands for a 4xx', async () => {
  const { send } = await startGateway(flowCalling({ uri: plain, descriptor }, { retries: 1 }));
  notes.length = 0;
  expect((await send('/', post('{"note":"missing"}'))).status).toBe(404);
  expect((await send('/', post('{"note":"down"}'))).status).toBe(503);
  expect(notes.filter((note) => note !== 'wait')).toEqual(['missing', 'down', 'down']);
});

it('writes a float with no more digits than it has', async () => {
  const { send } = await startGateway(flowCalling({ uri: plain, descriptor }));
  const weights = { weight: 19.9, parts: [{ weights: [0.1, 16_777_216, 'NaN'] }] };
  const answer = await send('/', post(JSON.stringify({ note: 'weigh', ...weights })));
  expect(answer.json()).toMatchObject(weights);
});

it.each(['reflection', 'descriptor'])('turns JSON into gRPC and back, by %s', async (way) => {
  const filter =
    way === 'reflection'
      ? 'JsonToGrpc=shop.Orders, Find'
      : `JsonToGrpc=Orders, Find, ${descriptor}`;
  const { send } = await startGateway({
    routes: [{ id: 'r', uri: reflecting, filters: [filter] }],
  });
  const answer = await send('/any?x', post('{"orderId":"5"}'));
  expect([answer.headers['content-type'], answer.json()]).toEqual([
    'application/json',
    { orderId: '5', state: 'PAID', lines: [{ sku: 'red' }] },
  ]);
  expect(await send('/', post('{"note":"missing"}'))).toMatchObject({
    status: 404,
    body: expect.stringContaining('NOT_FOUND: no 订单'),
  });
  for (const bad of ['{', '{"orderId":"x"}', '{"other":1}'])
    expect((await send('/', post(bad))).status).toBe(400);
});

it.each([
  [{ method: 'Fnd' }, 'shop.Orders has no method "Fnd"'],
  [{ method: 'Watch' }, 'only unary methods'],
  [{ service: 'Carts' }, 'no service "Carts"'],
  [{ descriptor: 'base64:////' }, 'not a FileDescriptorSet'],
])('refuses %j at load', async (settings, message) => {
  expect((await problemsOf(flowCalling({ uri: plain, descriptor, ...settings }))).join()).toContain(
    message,
  );
});

it('warns of the settings that only an HTTP call has', async () => {
  const node = { failOn: [], query: { a: 1 }, response: { format: 'xml' } };
  expect(await problemsOf(flowCalling({ uri: plain, descriptor }, node))).toEqual(
    ['failOn', 'query', 'response.format'].map((key) =>
      expect.stringContaining(`warning: flow "f": nodes.find.${key}: a grpc call`),
    ),
  );
});

it.each([
  [{ responseTimeout: '20s' }, 15_000, 20_000],
  [{}, 55_000, 60_000],
  [{ responseTimeout: 0 }, Infinity, Infinity],
])('gives JsonToGrpc the deadline of a route with %j', async (settings, least, most) => {
  const { send } = await startGateway({
    policies: { upstream: { responseTimeout: '60s' } },
    routes: [{ id: 'r', uri: reflecting, filters: ['JsonToGrpc=shop.Orders, Find'], ...settings }],
  });
  const left = Number((await send('/', post('{"note":"deadline"}'))).json().note);
  expect(left).toBeGreaterThanOrEqual(least);
  expect(left).toBeLessThanOrEqual(most);
});

it("counts replies towards the flow's maxBytes", async () => {
  const node = { headers: { 'X-Team': 'x'.repeat(400) }, body: {}, each: '$input.body.times' };
  const { send } = await startGateway({
    ...flowCalling({ uri: plain, descriptor }, node),
    policies: { flows: { maxBytes: 1000 } },
  });
  expect((await send('/', post('{"times":2}'))).status).toBe(200);
  expect((await send('/', post('{"times":3}'))).body).toContain('over the limit of 1000 bytes');
});
