// Each limit on a call, just under and far over, against an agent with capped memory and time.
import { setTimeout as sleep } from 'node:timers/promises';
import zlib from 'node:zlib';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { field, repeats, requestFrames, sendFrames } from '../support/http2-frames.js';
import { runPortico } from '../support/portico.js';
import { tempFolder } from '../support/scratch.js';
import { startUpstream } from '../support/upstream.js';
import { startCappedAgent, type Call } from './support/capped-agent.js';

const KILOBYTE = 2 ** 10;
const MEGABYTE = 2 ** 20;
const BUFFER_LIMIT = 16 * MEGABYTE;
const OVER_THE_BUFFER = `over the limit of ${BUFFER_LIMIT} bytes`;
const FAR_OVER = 1024 * MEGABYTE;
/** Two such calls in a row take just under a flow's time limit. */
const LATE_MS = 28_000;
const JSON_TYPE = { 'content-type': 'application/json' };

const folder = tempFolder();
let upstream: Awaited<ReturnType<typeof startUpstream>>;
let agent: Awaited<ReturnType<typeof startCappedAgent>>;
/** What the upstream answers at `/reply`. */
let reply: Call = {};
let rawReply: string | undefined;

beforeAll(async () => {
  upstream = await startUpstream(({ url }, response) => {
    upstream.requests.length = 0;
    if (url === '/never') return;
    if (url === '/late') return setTimeout(() => response.end(), LATE_MS);
    if (url === '/reply' && rawReply) return response.socket?.end(rawReply);
    if (url !== '/reply') return response.setHeader('content-type', 'text/plain').end('fine');
    response.writeHead(200, reply.headers);
    for (const chunk of [reply.body].flat()) response.write(chunk);
    response.end();
  });
  Object.assign(upstream.server, { maxHeaderSize: 64 * KILOBYTE, maxHeadersCount: 0 });
});

afterAll(async () => {
  await upstream.close();
  folder.remove();
});

function configWith(moreFlows: object = {}) {
  const edit = (name: string) => ({ name, args: { remove: ['secret'] } });
  const scripted = (code: string) => ({ output: { script: `function dyFunc(json) {${code}}` } });
  const patient = (path: string) => ({ http: `GET ${upstream.url}${path}`, timeout: '1h' });
  const asked = 'Number(JSON.parse(json).context.input.request.params.n)';
  const flows = {
    'read-request': { output: { body: { read: true } } },
    'read-reply': { nodes: { a: `GET ${upstream.url}/reply` }, output: { body: { read: true } } },
    loop: {
      nodes: { a: { each: '$int input.query.n', http: `GET ${upstream.url}/` } },
      output: { body: '$a.rounds.length()' },
    },
    'nested-loops': { nodes: { a: { each: 1000, nodes: { b: { each: 1000 } } } } },
    gather: {
      nodes: { a: { each: { in: '$int input.query.n', parallel: 100 }, ...patient('/reply') } },
      output: { body: '$a.rounds.length()' },
    },
    late: { nodes: { a: { each: 2, ...patient('/late') } }, output: { body: { done: true } } },
    waiting: { nodes: { a: patient('/never') } },
    busy: scripted(`const end = Date.now() + ${asked}; while (Date.now() < end); return {};`),
    hungry: scripted(`const all = [];
      for (let left = ${asked}; left > 0; left--) all.push(new ArrayBuffer(${MEGABYTE}));
      return {};`),
    ...moreFlows,
  };
  const routes = [
    ...Object.keys(flows).map((id) => ({ id, uri: `flow://${id}` })),
    { id: 'plain', uri: upstream.url, filters: ['SetPath=/'] },
    { id: 'edit-request', uri: upstream.url, filters: [edit('ModifyRequestBody')] },
    {
      id: 'edit-reply',
      uri: upstream.url,
      filters: [edit('ModifyResponseBody'), 'SetPath=/reply'],
    },
  ].map((route) => ({ ...route, predicates: [`Path=/${route.id}`] }));
  return folder.write('portico.json', {
    portico: 1,
    server: { headersTimeout: '3s' },
    routes,
    flows,
  });
}

/** One agent for a group of tests. After each it must serve on, never having passed its caps. */
function useAgent(megabytes: { heap: number; resident: number }, moreFlows = () => ({})) {
  beforeAll(async () => {
    agent = await startCappedAgent(configWith(moreFlows()), megabytes.heap);
    return () => agent.stop();
  });
  afterEach(async () => {
    expect(await agent.call('/plain')).toEqual({ status: 200, text: 'fine' });
    expect(agent.peakMegabytes()).toBeLessThan(megabytes.resident);
  });
}

const refusal = (status: number, words: string) => ({
  status,
  text: expect.stringContaining(words),
});

/** Gives the body to the agent as a request, or as the answer of its upstream. */
function deliver(path: string, message: Call) {
  if (path.endsWith('request')) return agent.call(path, message);
  reply = message;
  return agent.call(path);
}

describe('request line and headers', () => {
  useAgent({ heap: 96, resident: 256 });
  const start = (target: string) => `GET ${target} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n`;
  const heads = {
    'a long target': (bytes: number) => `${start(`/plain?${'x'.repeat(bytes)}`)}\r\n`,
    'a long header': (bytes: number) => `${start('/plain')}A: ${'x'.repeat(bytes)}\r\n\r\n`,
    'many headers': (bytes: number) => `${start('/plain')}${'Abc: x\r\n'.repeat(bytes / 8)}\r\n`,
  };

  test.each(Object.entries(heads))('%s', async (_, headOf) => {
    expect(await agent.sendPieces([headOf(31 * KILOBYTE)])).toMatch(/^HTTP\/1.1 200/);
    expect(await agent.sendPieces([headOf(64 * MEGABYTE)])).toMatch(
      /^HTTP\/1.1 431.*limit of 32768 bytes/s,
    );
  });

  async function* dripped(lines: number) {
    yield start('/plain');
    for (let line = 0; line < lines; line++) yield sleep(100, 'A: x\r\n');
    yield '\r\n';
  }

  test('that arrive slowly', async () => {
    expect(await agent.sendPieces(dripped(10))).toMatch(/^HTTP\/1.1 200/);
    expect(await agent.sendPieces(dripped(Infinity))).toMatch(/^HTTP\/1.1 408.*within 3000 ms/s);
  });
});

describe('headers in HTTP/2', () => {
  useAgent({ heap: 96, resident: 256 });
  const send = (...fields: Buffer[]) => sendFrames(agent.port, [requestFrames('/plain', fields)]);
  const long = (bytes: number) => field('a', 'x'.repeat(bytes));
  const OVER = 'limit of 32768 bytes';

  test('a long one', async () => {
    expect(await send(long(31 * KILOBYTE))).toBe('fine');
    expect(await send(long(33 * KILOBYTE))).toContain(OVER);
    expect(await send(long(64 * MEGABYTE))).toBe('closed');
  });

  test('many', async () => {
    expect(await send(long(1), repeats(1000))).toBe('fine');
    expect(await send(long(1), repeats(100_000))).toBe('reset');
  });

  test('that expand a thousandfold, on many streams and connections', async () => {
    expect(await send(long(4000), repeats(7))).toBe('fine');
    const requests = Array.from({ length: 250 }, (_, n) =>
      requestFrames('/plain', [long(4000), repeats(1000)], 2 * n + 1),
    );
    const connections = Array.from({ length: 8 }, () => sendFrames(agent.port, requests));
    for (const outcome of await Promise.all(connections)) expect(outcome).toContain(OVER);
  });

  test('that arrive slowly', async () => {
    async function* dripped(bytesAtOnce: number) {
      const frames = requestFrames('/plain', [long(10_000)]);
      for (let at = 0; at < frames.length; at += bytesAtOnce)
        yield sleep(100, frames.subarray(at, at + bytesAtOnce));
    }
    expect(await sendFrames(agent.port, dripped(1000))).toBe('fine');
    expect(await sendFrames(agent.port, dripped(5))).toBe('closed');
  });
});

/** Each route that holds a body, with its status for one too large and for one it cannot parse. */
const READERS = [
  ['/read-request', 413, 400],
  ['/edit-request', 413, 400],
  ['/read-reply', 502, 502],
  ['/edit-reply', 502, 502],
] as const;

describe('a buffered body', () => {
  useAgent({ heap: 128, resident: 512 });
  const justUnder = Buffer.from(`{"secret":"${'x'.repeat(BUFFER_LIMIT - 20)}"}`);
  const spaces = Buffer.alloc(MEGABYTE, ' ');
  const compressors = {
    gzip: (bytes: Buffer) => zlib.gzipSync(bytes, { level: 1 }),
    deflate: (bytes: Buffer) => zlib.deflateSync(bytes, { level: 1 }),
    br: (bytes: Buffer) =>
      zlib.brotliCompressSync(bytes, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 2 } }),
  };

  async function expectLimit(headers: Call['headers'], under: Call['body'], over: Call['body']) {
    for (const [path, status] of READERS) {
      const answerTo = async (body: Call['body']) => [path, await deliver(path, { headers, body })];
      expect(await answerTo(under)).toMatchObject([path, { status: 200 }]);
      expect(await answerTo(over)).toEqual([path, refusal(status, OVER_THE_BUFFER)]);
    }
  }

  test.each(READERS)('of a stated length, at %s', async (path, status) => {
    const stated = (body: Buffer) => ({
      headers: { ...JSON_TYPE, 'content-length': String(body.length) },
      body,
    });
    expect((await deliver(path, stated(justUnder))).status).toBe(200);
    expect(await deliver(path, stated(Buffer.alloc(FAR_OVER, ' ')))).toEqual(
      refusal(status, OVER_THE_BUFFER),
    );
  });

  test('in chunks', () =>
    expectLimit(JSON_TYPE, [justUnder], Array(FAR_OVER / MEGABYTE).fill(spaces)));

  test('in chunks of one byte', async () => {
    const head =
      'Connection: close\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked';
    const rest = `${head}\r\n\r\n${'1\r\n \r\n'.repeat(2 * MEGABYTE)}2\r\n{}\r\n0\r\n\r\n`;
    const request = `POST /read-request HTTP/1.1\r\nHost: a\r\n${rest}`;
    expect(await agent.sendPieces([request])).toMatch(/^HTTP\/1.1 200/);
    rawReply = `HTTP/1.1 200 OK\r\n${rest}`;
    onTestFinished(() => (rawReply = undefined));
    expect((await agent.call('/read-reply')).status).toBe(200);
    expect((await agent.call('/edit-reply')).status).toBe(200);
  });

  test.each(Object.entries(compressors))('in %s', (coding, compress) =>
    expectLimit(
      { ...JSON_TYPE, 'content-encoding': coding },
      compress(justUnder),
      compress(Buffer.alloc(FAR_OVER)),
    ),
  );
});

describe('what a body within the limit holds', () => {
  useAgent({ heap: 512, resident: 1024 });
  /** How often a piece of this length fits into a body. */
  const most = (pieceLength: number) => Math.floor((BUFFER_LIMIT - 100) / pieceLength);
  const nested = (open: string, close: string, depth = most(open.length + close.length)) =>
    open.repeat(depth) + close.repeat(depth);
  const listOf = (item: string, count = most(item.length + 1)) =>
    `[${`${item},`.repeat(count - 1)}${item}]`;
  const elements = (count: number) => `<r>${'<a/>'.repeat(count - 1)}</r>`;
  const TOO_DEEP = 'limit of 500 levels';
  const TOO_MANY = 'limit of 1000000';

  const sender = (path: string, type: string) => (body: string) =>
    deliver(path, { headers: { 'content-type': type }, body });
  const readersAt = (word: string) => READERS.filter(([path]) => path.includes(word));

  describe.each(READERS)('at %s', (path, _, status) => {
    const sendJson = sender(path, 'application/json');

    test('deep JSON', async () => {
      expect((await sendJson(nested('[', ']', 500))).status).toBe(200);
      expect(await sendJson(nested('[', ']'))).toEqual(refusal(status, TOO_DEEP));
    });

    test('JSON of very many objects', async () => {
      expect((await sendJson(listOf('{}', 999_999))).status).toBe(200);
      expect(await sendJson(listOf('{}'))).toEqual(refusal(status, TOO_MANY));
    });

    test('JSON of very many numbers that must keep their digits', async () => {
      expect((await sendJson(listOf('1.0', 1_000_000))).status).toBe(200);
      // A filter keeps them as the text that they are, which costs little.
      expect(await sendJson(listOf('1.0'))).toMatchObject(
        path.startsWith('/edit') ? { status: 200 } : refusal(status, TOO_MANY),
      );
    });
  });

  test.each(readersAt('request'))('a form of very many fields, at %s', async (path, _, status) => {
    const sendForm = sender(path, 'application/x-www-form-urlencoded');
    const formOf = (count: number) => `${'a&'.repeat(count - 1)}a`;
    expect((await sendForm(formOf(1_000_000))).status).toBe(200);
    expect(await sendForm(formOf(most(2)))).toEqual(refusal(status, TOO_MANY));
  });

  describe.each(readersAt('read'))('at %s', (path, _, status) => {
    const sendXml = sender(path, 'application/xml');

    test('deep XML', async () => {
      expect((await sendXml(nested('<a>', '</a>', 500))).status).toBe(200);
      for (const depth of [501, 1_000_000])
        expect(await sendXml(nested('<a>', '</a>', depth))).toEqual(refusal(status, TOO_DEEP));
    });

    test('XML of very many elements', async () => {
      expect((await sendXml(elements(1_000_000))).status).toBe(200);
      expect(await sendXml(elements(most(4)))).toEqual(refusal(status, TOO_MANY));
    });

    test('XML of many elements within one of a very long name', async () => {
      const name = 'n'.repeat(4 * MEGABYTE);
      expect((await sendXml(`<${name}>${elements(900_000)}</${name}>`)).status).toBe(200);
    });

    test('XML entities that multiply', async () => {
      const entities = Array.from(
        { length: 30 },
        (_unused, level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`,
      );
      const doctype = `<!DOCTYPE r [<!ENTITY e0 "x">${entities.join('')}]>`;
      expect((await sendXml(`${doctype}<r>${'&amp;'.repeat(100_000)}</r>`)).status).toBe(200);
      expect(await sendXml(`${doctype}<r>&e30;</r>`)).toEqual(refusal(status, 'no DTD is read'));
    });
  });

  test('multipart of very many parts', async () => {
    const part = '--b\r\nContent-Disposition: form-data; name=a; filename=a\r\n\r\nx\r\n';
    const sendParts = (count: number) =>
      agent.call('/read-request', {
        headers: { 'content-type': 'multipart/form-data; boundary=b' },
        body: `${part.repeat(count)}--b--\r\n`,
      });
    expect((await sendParts(1000)).status).toBe(200);
    expect(await sendParts(most(part.length))).toEqual(refusal(400, 'limit of 1000 parts'));
  });
});

describe('the replies of one flow together', () => {
  useAgent({ heap: 128, resident: 512 });
  const body = Buffer.from(JSON.stringify('x'.repeat(15 * MEGABYTE)));

  test.each([
    ['plain', { body }],
    ['compressed', { headers: { 'content-encoding': 'gzip' }, body: zlib.gzipSync(body) }],
  ])('%s', async (_, each) => {
    reply = each;
    expect(await agent.call('/gather?n=4')).toEqual({ status: 200, text: '4' });
    expect(await agent.call('/gather?n=1000')).toEqual(
      refusal(500, `limit of ${64 * MEGABYTE} bytes`),
    );
  });
});

describe('flows and scripts', () => {
  const flowOf = (count: number) => ({
    large: {
      nodes: Object.fromEntries(
        Array.from({ length: count }, (_, n) => [`n${n}`, `GET ${upstream.url}/`]),
      ),
      output: { body: '$n199.status' },
    },
  });
  useAgent({ heap: 96, resident: 384 }, () => flowOf(200));

  test('nodes', async () => {
    expect(await agent.call('/large')).toEqual({ status: 200, text: '200' });
    const file = folder.write('large.json', { portico: 1, flows: flowOf(50_000) });
    const args = [
      'agent',
      '--config',
      file,
      '--host',
      '127.0.0.1',
      '--port',
      '0',
      '--workers',
      '1',
    ];
    const { status, stderr } = await runPortico(args, {
      env: { NODE_OPTIONS: '--max-old-space-size=256' },
      timeout: 120_000,
    });
    expect(status).toBe(1);
    expect(stderr).toContain('50000 nodes are over the limit of 200');
  });

  test('loop rounds', async () => {
    const tooMany = refusal(500, 'limit of 1000 rounds');
    expect(await agent.call('/loop?n=1000')).toEqual({ status: 200, text: '1000' });
    expect(await agent.call('/loop?n=2000000000')).toEqual(tooMany);
    expect(await agent.call('/nested-loops')).toEqual(tooMany);
  });

  test('time in all', async () => {
    const outcomes = await Promise.all([agent.call('/late'), agent.call('/waiting')]);
    expect(outcomes).toEqual([{ status: 200, text: '{"done":true}' }, refusal(504, '60000 ms')]);
  });

  test("a script's time", async () => {
    expect((await agent.call('/busy?n=120')).status).toBe(200);
    expect(await agent.call('/busy?n=3600000')).toEqual(refusal(500, 'limit of 200 ms'));
  });

  test("a script's memory", async () => {
    expect((await agent.call('/hungry?n=24')).status).toBe(200);
    expect(await agent.call('/hungry?n=100000')).toEqual(refusal(500, 'limit of 32 MB'));
  });
});
