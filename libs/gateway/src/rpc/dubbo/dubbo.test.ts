import net from 'node:net';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { problemsOf, serve, startGateway } from '../../test-support/harness.js';
import { EVENT, FrameParser, REQUEST, STATUS_OK, TWO_WAY, writeFrame } from './frames.js';
import { HessianReader } from './hessian-reader.js';
import { HessianWriter } from './hessian-writer.js';

const SEEDED = { seed: 6, numRuns: 300 };
const bytes = fc.uint8Array({ maxLength: 60 }).map((each) => Buffer.from(each));
const read = (hex) => new HessianReader(Buffer.from(hex, 'hex')).read();

describe('frames', () => {
  const frame = fc.record(
    { flags: fc.nat(255), status: fc.nat(255), id: fc.bigInt(0n, 2n ** 64n - 1n), body: bytes },
    { noNullPrototype: true },
  );

  it('come out as they went in, wherever the stream is cut', () => {
    const property = fc.property(
      fc.array(frame),
      fc.integer({ min: 1, max: 40 }),
      (frames, step) => {
        const stream = Buffer.concat(frames.map(writeFrame));
        const parser = new FrameParser(100);
        const parsed = [];
        for (let at = 0; at < stream.length; at += step)
          parsed.push(...parser.push(stream.subarray(at, at + step)));
        expect(parsed).toEqual(frames);
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 100 });
  });

  it('are read or refused with a reason when bytes are changed', () => {
    const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const property = fc.property(fc.array(frame, { minLength: 1 }), changes, (frames, damage) => {
      const stream = Buffer.concat(frames.map(writeFrame));
      for (const [at, byte] of damage) stream[at % stream.length] = byte;
      try {
        return new FrameParser(100).push(stream).every(({ body }) => body.length <= 100);
      } catch (error) {
        return /not speak Dubbo|over 100 bytes/.test(error.message);
      }
    });
    fc.assert(property, { ...SEEDED, numRuns: 100 });
  });

  it('are refused by their header when they are too large or foreign', () => {
    const header = writeFrame({ flags: 0, status: 0, id: 1n, body: Buffer.alloc(101) }).subarray(
      0,
      16,
    );
    expect(() => new FrameParser(100).push(header)).toThrow('over 100 bytes');
    expect(() => new FrameParser(100).push(Buffer.from('HTTP/1.1 400 Bad Request'))).toThrow(
      'not speak Dubbo',
    );
  });
});

describe('Hessian', () => {
  function outcomeOf(sample) {
    try {
      new HessianReader(sample).read();
      return 'value';
    } catch (error) {
      return error.name;
    }
  }

  it('carries any JSON value', () => {
    const property = fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) => {
      const copy = new HessianReader(new HessianWriter().write(value).toBuffer()).read();
      expect(JSON.stringify(copy)).toBe(JSON.stringify(value));
    });
    fc.assert(property, SEEDED);
  });

  it('reads random bytes as a value or a RangeError', () => {
    const outcomes = new Set();
    const property = fc.property(bytes, (sample) => {
      const outcome = outcomeOf(sample);
      outcomes.add(outcome);
      expect(['value', 'RangeError']).toContain(outcome);
    });
    fc.assert(property, { ...SEEDED, numRuns: 3000 });
    expect(outcomes).toEqual(new Set(['value', 'RangeError']));
  });

  it('reads classes, objects and references in any order as a value or a RangeError', () => {
    const written = (value) => new HessianWriter().write(value).toBuffer().toString('hex');
    const classOf = (type, field) => `43${written(type)}91${written(field)}`;
    const piece = fc.constantFrom(
      classOf('java.math.BigDecimal', 'value'),
      classOf('java.sql.Date', '__proto__'),
      ...['1.50', '1E+3', '[', ''].map(written),
      ...'60 60 61 4f90 5190 5191 48 4d 55 57 58 5a 71 79 7a 4e 90 92 41 52'.split(' '),
    );
    const property = fc.property(fc.array(piece, { maxLength: 10 }), (pieces) => {
      expect(['value', 'RangeError']).toContain(outcomeOf(Buffer.from(pieces.join(''), 'hex')));
    });
    fc.assert(property, { ...SEEDED, numRuns: 1000 });
    const decimal = (digits) =>
      read(`${classOf('java.math.BigDecimal', 'value')}60${written(digits)}`);
    expect(String(decimal('1.50'))).toBe('1.50');
    expect(() => decimal('[')).toThrow(RangeError);
  });

  it('reads a BigInteger as its number', () => {
    const written = (...values) =>
      values.map((value) => new HessianWriter().write(value).toBuffer().toString('hex')).join('');
    const bigInteger = (signum, mag) =>
      read(`43${written('java.math.BigInteger', 2, 'mag', 'signum')}60${written(mag, signum)}`);
    expect(String(bigInteger(1, [1, -1_897_328_650, -1_015_815_954, 1_312_754_386]))).toBe(
      '123456789012345678901234567890',
    );
    expect([bigInteger(-1, [5]), bigInteger(0, [])]).toEqual([-5, 0]);
  });

  it('cuts a cycle, and refuses references that multiply', () => {
    expect(read('7a915190')).toEqual([1, null]);
    const doubling = Array.from(
      { length: 40 },
      (_, index) => `7a${`51${(0x91 + index).toString(16)}`.repeat(2)}`,
    );
    expect(() => read(`5778${doubling.join('')}5a`)).toThrow('too large');
  });
});

describe('a dubbo:// route', () => {
  /** Answers with the arguments it got, after a heartbeat; `drop` and `wait` do as they say. */
  async function startProvider() {
    const seen = { connections: 0, heartbeats: 0 };
    const server = net.createServer((socket) => {
      const parser = new FrameParser(10_000);
      seen.connections++;
      socket.on('error', () => {});
      socket.write(
        writeFrame({
          flags: REQUEST | TWO_WAY | EVENT | 2,
          status: 0,
          id: 1n,
          body: Buffer.from('N'),
        }),
      );
      socket.on('data', (chunk) => {
        for (const { flags, id, body } of parser.push(chunk)) {
          if (flags & EVENT) {
            seen.heartbeats++;
            continue;
          }
          const reader = new HessianReader(body);
          const args = Array.from({ length: 8 }, () => reader.read())[7];
          const reply = new HessianWriter().write(1).write(JSON.stringify(args)).toBuffer();
          if (args[0] === 'drop') socket.destroy();
          else if (args[0] !== 'wait')
            socket.write(writeFrame({ flags: 2, status: STATUS_OK, id, body: reply }));
        }
      });
    });
    return { ...(await serve(server)), seen };
  }

  it('shares one connection, answers heartbeats, and connects again after a loss', async () => {
    const { url, seen } = await startProvider();
    const { send } = await startGateway({
      services: { p: { targets: ['http://127.0.0.1:1', url] } },
      routes: [
        {
          id: 'hasty',
          predicates: ['Path=/hasty'],
          uri: 'dubbo://a.B/c?uri=lb://p',
          responseTimeout: '50ms',
        },
        { id: 'r', uri: 'dubbo://a.B/c?uri=lb://p' },
      ],
    });
    const call = (body, path = '/') => send(path, { method: 'POST', body });
    const answers = await Promise.all(
      ['[1,2]', '{"p2":3}', '{"class":"java.net.URL","a":{"class":"5b"}}'].map((body) =>
        call(body),
      ),
    );
    expect(answers.map((answer) => answer.json())).toEqual([
      '[1,2]',
      '[null,3]',
      '[{"a":{"class":"5b"}}]',
    ]);
    await expect.poll(() => seen).toEqual({ connections: 1, heartbeats: 1 });
    expect([
      (await call('["drop"]')).status,
      (await call('[]')).status,
      (await call('{')).status,
    ]).toEqual([502, 200, 400]);
    expect((await call('["wait"]', '/hasty')).status).toBe(504);
  });

  it("has its replies counted towards a flow's maxBytes", async () => {
    const { url } = await startProvider();
    const dubbo = { uri: 'lb://p', service: 'a.B', method: 'c' };
    const echo = { dubbo, body: ['x'.repeat(400)], each: '$int input.query.times', fallback: {} };
    const { send } = await startGateway({
      policies: { flows: { maxBytes: 1000 } },
      services: { p: { targets: [url] } },
      flows: { f: { nodes: { echo } } },
      routes: [{ id: 'r', uri: 'flow://f' }],
    });
    expect((await send('/?times=2')).status).toBe(200);
    expect((await send('/?times=3')).body).toContain('over the limit of 1000 bytes');
  });

  it.each([
    ['dubbo://a.B', 'needs an interface and a method'],
    ['dubbo://a.B/c?verson=1', 'unknown key "verson"'],
    ['dubbo://a.B/c?uri=somewhere', 'is not host:port'],
    ['dubbo://a.B/c', 'no way to the providers of a.B'],
  ])('reports %s', async (uri, message) => {
    expect((await problemsOf({ routes: [{ id: 'r', uri }] })).join()).toContain(message);
  });
});
