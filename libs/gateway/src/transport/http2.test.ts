import { once } from 'node:events';
import http2 from 'node:http2';
import grpc from '@grpc/grpc-js';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  field,
  repeats,
  requestFrames,
  sendFrames,
} from '../../../../test/support/http2-frames.js';
import { readAll, serve, startGateway, startUpstream } from '../test-support/harness.js';

async function connectThrough(uri, route = {}) {
  const gateway = await startGateway({ routes: [{ id: 'all', uri, ...route }] });
  const session = http2.connect(`http://127.0.0.1:${gateway.port}`).on('error', () => {});
  onTestFinished(() => session.destroy());
  return { ...gateway, session };
}

test('an HTTP/2 caller reaches an HTTP/1.1 upstream', async () => {
  const upstream = await startUpstream((_, response, { body }) => {
    response.setHeader('set-cookie', ['a=1', 'b=2']).write(body);
    response.addTrailers({ 'x-sum': '1' });
    response.end();
  });
  const { session, finished } = await connectThrough(upstream.url);
  const body = 'x'.repeat(300_000);
  const stream = session
    .request({ ':method': 'POST', ':path': '/a?b', cookie: ['c=1', 'd=2'] })
    .end(body);
  const [[headers], [trailers], echoed] = await Promise.all([
    once(stream, 'response'),
    once(stream, 'trailers'),
    readAll(stream),
  ]);
  expect(headers).toMatchObject({ ':status': 200, 'set-cookie': ['a=1', 'b=2'] });
  expect([String(echoed) === body, trailers['x-sum']]).toEqual([true, '1']);
  expect(upstream.requests[0]).toMatchObject({ url: '/a?b', headers: { cookie: 'c=1; d=2' } });
  expect(finished).toMatchObject([{ status: 200, failure: undefined }]);
});

describe('the limits on headers', () => {
  const OVER = 'over the limit of 32768 bytes';

  test('hold before a caller has acknowledged them, and count what is compressed', async () => {
    const { port } = await connectThrough((await startUpstream()).url);
    const repeated = (count) => [
      requestFrames('/', [field('a', 'x'.repeat(4000)), repeats(count)]),
    ];
    expect(await sendFrames(port, repeated(2))).toBe('ok');
    expect(await sendFrames(port, repeated(900))).toContain(OVER);
  });

  test('are named to a caller, whose connection serves on', async () => {
    const { session } = await connectThrough((await startUpstream()).url);
    const answerTo = async (headers) => String(await readAll(session.request(headers)));
    expect(await answerTo({})).toBe('ok');
    expect(await answerTo({ cookie: 'x'.repeat(40_000) })).toContain(OVER);
    expect(await answerTo({ cookie: 'x'.repeat(40_000), ':method': 'HEAD' })).toBe('');
    expect(await answerTo({})).toBe('ok');
  });

  test('end a connection whose headers never do, after the calls before them', async () => {
    const upstream = await startUpstream((_, response) =>
      setTimeout(() => response.end('ok'), 600),
    );
    const { port } = await startGateway({
      server: { headersTimeout: '200ms' },
      routes: [{ id: 'all', uri: upstream.url }],
    });
    const unfinished = requestFrames('/', [field('a', 'x'.repeat(1000))], 3).subarray(0, 100);
    expect(await sendFrames(port, [unfinished])).toBe('closed');
    expect(await sendFrames(port, [requestFrames('/'), unfinished])).toBe('ok');
  });
});

test('a cancelled stream cancels the upstream call, and a dying upstream resets the stream', async () => {
  const open = [];
  const upstream = await startUpstream((_, response) => open.push(response) && response.write('a'));
  const { session } = await connectThrough(upstream.url);
  const cancelled = session.request({ ':path': '/' });
  await once(cancelled, 'data');
  cancelled.close(http2.constants.NGHTTP2_CANCEL);
  await once(open[0], 'close');

  const cut = session.request({ ':path': '/' });
  await once(cut, 'response');
  open[1].destroy();
  await expect(readAll(cut)).rejects.toThrow('NGHTTP2_INTERNAL_ERROR');
});

test.each([
  ['its stream is reset', (stream) => stream.destroy(new Error('gone'))],
  ['its connection is lost', (_, socket) => socket.destroy()],
])("an HTTP/2 upstream's answer is never complete when %s", async (_, die) => {
  let stream, socket;
  const server = http2.createServer().on('connection', (accepted) => (socket = accepted));
  server.on('stream', (opened) => {
    stream = opened.on('error', () => {});
    stream.respond({ ':status': 200 });
    stream.write('a');
  });
  const { session } = await connectThrough((await serve(server)).url, { protocol: 'http2' });
  const request = session.request({ ':path': '/' });
  await once(request, 'readable');
  die(stream, socket);
  await expect(readAll(request)).rejects.toThrow('NGHTTP2_INTERNAL_ERROR');
});

describe('gRPC', () => {
  const method = (name, streams) => ({
    path: `/test.Echo/${name}`,
    requestStream: streams,
    responseStream: streams,
    requestSerialize: Buffer.from,
    responseSerialize: Buffer.from,
    requestDeserialize: String,
    responseDeserialize: String,
  });
  const service = { say: method('Say', false), chat: method('Chat', true) };

  async function startGrpc(handlers) {
    const server = new grpc.Server();
    server.addService(service, handlers);
    const port = await new Promise((resolve) =>
      server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (_, bound) =>
        resolve(bound),
      ),
    );
    const gateway = await startGateway({
      routes: [{ id: 'grpc', uri: `http://127.0.0.1:${port}` }],
    });
    const Client = grpc.makeGenericClientConstructor(service, 'Echo');
    const client = new Client(`127.0.0.1:${gateway.port}`, grpc.credentials.createInsecure());
    onTestFinished(() => {
      client.close();
      server.forceShutdown();
    });
    return client;
  }

  test('unary calls carry their reply, or their status', async () => {
    const client = await startGrpc({
      say: ({ request }, reply) =>
        request === 'bad'
          ? reply({ code: grpc.status.NOT_FOUND, details: 'nope' })
          : reply(null, `${request}!`),
    });
    const say = (text) =>
      new Promise((resolve) => client.say(text, (error, reply) => resolve(error ?? reply)));
    expect(await say('hi')).toBe('hi!');
    expect(await say('bad')).toMatchObject({ code: grpc.status.NOT_FOUND, details: 'nope' });
  });

  test('streams flow both ways at once, and a cancellation reaches the server', async () => {
    const calls = [];
    const client = await startGrpc({
      chat(call) {
        calls.push(call);
        call.on('data', (text) => call.write(`${text}!`)).on('end', () => call.end());
      },
    });
    const chat = client.chat();
    for (const text of ['a', 'b']) {
      chat.write(text);
      expect(await once(chat, 'data')).toEqual([`${text}!`]);
    }
    expect((await once(chat.end(), 'status'))[0].code).toBe(grpc.status.OK);

    const dropped = client.chat().on('error', () => {});
    dropped.write('a');
    await once(dropped, 'data');
    dropped.cancel();
    await expect.poll(() => calls[1].cancelled).toBe(true);
  });
});
