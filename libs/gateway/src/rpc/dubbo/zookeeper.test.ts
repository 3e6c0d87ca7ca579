import net from 'node:net';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { freePort } from '../../../../../test/support/scratch.js';
import { describeServices } from '../../index.js';
import { problemsOf, serve, startGateway } from '../../test-support/harness.js';
import { PacketParser, readReply, ZooKeeperError } from './zookeeper-packets.js';

const SEEDED = { seed: 6, numRuns: 200 };

function int(value: number) {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value);
  return bytes;
}

const sized = (bytes: Buffer) => Buffer.concat([int(bytes.length), bytes]);
const head = (id: number, error = 0) => Buffer.concat([int(id), Buffer.alloc(8), int(error)]);
const listingFor = (id: number, names: string[]) =>
  Buffer.concat([head(id), int(names.length), ...names.map((name) => sized(Buffer.from(name)))]);
const listing = (names: string[]) => listingFor(1, names);
const readChildren = (packet: Buffer) => readReply(packet).names;

describe('packets', () => {
  const names = fc.array(fc.string({ unit: 'grapheme' }), { maxLength: 5 });

  it('give their names, wherever the stream is cut', () => {
    const property = fc.property(fc.array(names), fc.integer({ min: 1, max: 40 }), (all, step) => {
      const stream = Buffer.concat(all.map(listing).map(sized));
      const parser = new PacketParser();
      const packets: Buffer[] = [];
      for (let at = 0; at < stream.length; at += step)
        packets.push(...parser.push(stream.subarray(at, at + step)));
      expect(packets.map(readChildren)).toEqual(all);
    });
    fc.assert(property, SEEDED);
  });

  it('are never read as a shorter list when they are cut short', () => {
    const property = fc.property(names.map(listing), fc.nat(), (whole, length) => {
      expect(() => readChildren(whole.subarray(0, length % whole.length))).toThrow('cut short');
    });
    fc.assert(property, SEEDED);
  });

  it('are read or refused with a reason when bytes are changed', () => {
    const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const property = fc.property(names, changes, (written, damage) => {
      const stream = sized(listing(written));
      for (const [at, byte] of damage) stream[at % stream.length] = byte;
      try {
        return Array.isArray(new PacketParser().push(stream).map(readChildren));
      } catch (error) {
        return error instanceof ZooKeeperError;
      }
    });
    fc.assert(property, SEEDED);
  });
});

describe('look-ups', () => {
  const [GET_CHILDREN, PING, CLOSE, AUTHENTICATE] = [8, 11, -11, 100];
  const ORDERS = '/dubbo/demo.Orders/providers';
  const providerAt = (port, query = '') =>
    encodeURIComponent(`dubbo://127.0.0.1:${port}/demo.Orders?${query}`);

  /** `nodes` gives each path its children, or an error code. */
  async function startZooKeeper(nodes, { sessionMs = 30_000, loginError = 0 } = {}) {
    const state = { sessions: 0, requests: [], silent: false };
    function replyTo(packet) {
      const [id, type] = [packet.readInt32BE(), packet.readInt32BE(4)];
      state.requests.push(type);
      if (type !== GET_CHILDREN) return head(id, type === AUTHENTICATE ? loginError : 0);
      const children = nodes[String(packet.subarray(12, -1))] ?? -101;
      return typeof children === 'number' ? head(id, children) : listingFor(id, children);
    }
    const server = net.createServer((socket) => {
      const parser = new PacketParser();
      let greeted = false;
      state.sessions++;
      socket.on('error', () => {});
      socket.on('data', (chunk) => {
        for (const packet of state.silent ? [] : parser.push(chunk)) {
          const greeting = Buffer.concat([int(0), int(sessionMs), Buffer.alloc(29)]);
          socket.write(sized(greeted ? replyTo(packet) : greeting));
          greeted = true;
        }
      });
    });
    return Object.assign(state, { address: `127.0.0.1:${(await serve(server)).port}` });
  }

  const configOf = (settings, names = ['demo.Orders']) => ({
    policies: {
      discovery: { registries: { zoo: { type: 'zookeeper', timeout: '20s', ...settings } } },
    },
    services: Object.fromEntries(names.map((name, n) => [`s${n}`, { discovery: { name } }])),
    routes: names.map((_, n) => ({ id: `r${n}`, uri: `lb://s${n}`, predicates: [`Path=/${n}`] })),
  });
  const reportOf = ({ gateway }) => describeServices(gateway)[0];
  const portsOf = (started) => reportOf(started).targets.map(({ url }) => new URL(url).port);

  it('leave out a child that is no provider or is switched off, and read inherited values', async () => {
    const { address } = await startZooKeeper({
      [ORDERS]: [
        '100%',
        providerAt(1, 'weight=1e999'),
        providerAt(2, 'default.weight=7'),
        providerAt(3, 'weight=8&default.weight=7'),
        providerAt(4, 'enabled=false'),
        providerAt(5, 'default.disabled=true'),
      ],
    });
    const { targets } = reportOf(await startGateway(configOf({ servers: address })));
    expect(targets.map(({ weight }) => weight)).toEqual([100, 7, 8]);
  });

  it.each([
    ['ADDRESS', '/', 'demo.Orders', '/demo.Orders/providers'],
    ['ADDRESS', 'shop/', 'demo.Orders', '/shop/demo.Orders/providers'],
    ['ADDRESS', '/dubbo', 'demo.All$Orders', '/dubbo/demo.All%24Orders/providers'],
    ['ADDRESS,DOWN/team/a', '/dubbo', 'demo.Orders', `/team/a${ORDERS}`],
    ['zookeeper://DOWN?backup=ADDRESS&timeout=5000', '/dubbo', 'demo.Orders', ORDERS],
  ])('at %s under %s find %s', async (written, root, name, path) => {
    const { address } = await startZooKeeper({ [path]: [providerAt(1)] });
    const down = `127.0.0.1:${await freePort()}`;
    const servers = written.replace('ADDRESS', address).replace('DOWN', down);
    expect(portsOf(await startGateway(configOf({ servers, root }, [name])))).toEqual(['1']);
  });

  it('of many interfaces share one session, which lasts as long as the registry is used', async () => {
    const zoo = await startZooKeeper({}, { sessionMs: 150 });
    const names = Array.from({ length: 100 }, (_, n) => `demo.Service${n}`);
    const gateway = await startGateway(configOf({ servers: zoo.address }, names));
    await gateway.apply(configOf({ servers: zoo.address }));
    await expect.poll(() => zoo.requests).toContain(PING);
    await gateway.apply({ routes: [] });
    await expect.poll(() => zoo.requests.at(-1)).toBe(CLOSE);
    expect(zoo.requests.filter((type) => type === GET_CHILDREN).length).toBeGreaterThan(100);
    expect(zoo.sessions).toBe(1);
  });

  it('leave a server that falls silent, and stay with the next', async () => {
    const zoos = await Promise.all(
      [1, 2].map((port) => startZooKeeper({ [ORDERS]: [providerAt(port)] })),
    );
    const servers = zoos.map(({ address }) => address);
    const started = await startGateway(configOf({ servers, refresh: '50ms', timeout: '1s' }));
    await expect.poll(() => portsOf(started)).toHaveLength(1);
    const first = Number(portsOf(started)[0]);
    zoos[first - 1].silent = true;
    await expect.poll(() => portsOf(started)).toEqual([String(3 - first)]);

    zoos[2 - first].silent = true;
    await expect
      .poll(() => reportOf(started).error)
      .toContain(`ZooKeeper at ${servers[0]} gave no answer within 1000 ms`);
    expect(portsOf(started)).toEqual([String(3 - first)]);
  });

  it.each([
    ['a failed login', {}, -115, 'check its credentials'],
    ['a node that may not be read', { [ORDERS]: -102 }, 0, 'check its credentials'],
    ['a demand for SASL', { [ORDERS]: -124 }, 0, 'only a digest login'],
  ])('name the cause after %s', async (_, nodes, loginError, words) => {
    const { address } = await startZooKeeper(nodes, { loginError });
    const started = await startGateway(configOf({ servers: address, username: 'u' }));
    expect(reportOf(started).error).toContain(words);
  });

  it('are warned of a server that is no address', async () => {
    expect(JSON.stringify(await problemsOf(configOf({ servers: 'zoo:port' })))).toContain(
      'is not host:port',
    );
  });
});
