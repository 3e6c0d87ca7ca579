import { createTestGateway, createResponse, type Plugin } from '@portico/gateway';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import redisToken from '../../libs/gateway/examples/redis-token.js';
import { createClaims } from '../../libs/gateway/src/limits/claims.js';
import { startRedis } from '../support/redis.js';

let server;
let client;

beforeAll(async () => {
  server = await startRedis();
  client = new Redis(server.url);
});
beforeEach(() => client.flushall());
afterAll(async () => {
  client.disconnect();
  await server.stop();
});

/** A gateway with its own memory, like an agent. The long timeout keeps a busy machine from counting. */
async function startAgent(filters, { redis = {}, ...options } = {}) {
  const config = {
    server: { redis: { url: server.url, timeout: '4s', ...redis } },
    routes: [{ id: 'r', uri: 'http://127.0.0.1:8081', filters }],
  };
  const gateway = await createTestGateway(config, options);
  onTestFinished(() => gateway.close());
  return gateway;
}

const startAgents = (filters, options = {}) =>
  Promise.all([1, 2, 3].map(() => startAgent(filters, options)));
const statusOf = async (agent, url = '/') => (await agent.send(url)).status;

async function admitted(agents, calls) {
  const statuses = await Promise.all(
    Array.from({ length: calls }, (_, index) => statusOf(agents[index % agents.length])),
  );
  return statuses.filter((status) => status === 200).length;
}

describe('across agents', () => {
  it.each(['RateLimit=1/h, 20', 'Quota=20, month'])(
    '%s admits exactly 20 of 200, and its key expires',
    async (filter) => {
      expect(await admitted(await startAgents([filter]), 200)).toBe(20);
      const keys = await client.keys('portico:*');
      expect(keys).toHaveLength(1);
      expect(await client.pttl(keys[0])).toBeGreaterThan(0);
    },
  );

  it('counts apart with another prefix, or when a limit is local', async () => {
    const agents = [
      await startAgent(['RateLimit=1/h']),
      await startAgent(['RateLimit=1/h'], { redis: { keyPrefix: 'b:' } }),
    ];
    expect(await admitted(agents, 10)).toBe(2);
    expect(
      await admitted(
        await startAgents([{ name: 'RateLimit', args: { rate: '1/h', local: true } }]),
        10,
      ),
    ).toBe(3);
  });

  it('refills, queues and says when to come back', async () => {
    const queueing = await startAgents([
      { name: 'RateLimit', args: { rate: '50/s', burst: 1, maxWait: '5s' } },
    ]);
    expect(await admitted(queueing, 10)).toBe(10);
    const agent = await startAgent(['RateLimit=1/h']);
    await agent.send('/');
    expect(Number((await agent.send('/')).headers.get('retry-after'))).toBeGreaterThan(3500);
  });

  it('gives back what a refused call took', async () => {
    const agent = await startAgent([
      'Quota=2, month',
      'RateLimit=1/d, 2',
      'RateLimit=1/h, 1, path',
    ]);
    const statuses = [];
    for (const url of ['/a', '/a', '/a', '/b', '/c']) statuses.push(await statusOf(agent, url));
    expect(statuses).toEqual([200, 429, 429, 200, 429]);
  });

  it('hands a slot freed on one agent to a call that waits on another', async () => {
    const held = [];
    const upstream = () => new Promise((resolve) => held.push(() => resolve(createResponse(200))));
    const [one, two] = await startAgents(['ConcurrencyLimit=1'], { upstream });
    const patient = await startAgent([
      { name: 'ConcurrencyLimit', args: { limit: 1, maxWait: '50s' } },
    ]);
    void one.send('/');
    await expect.poll(() => held.length).toBe(1);
    const waiting = statusOf(patient);
    expect(await statusOf(two)).toBe(429);
    held[0]();
    expect(await waiting).toBe(200);
    await expect.poll(() => client.dbsize()).toBe(0);
  });

  it("shares RequestRateLimiter's bucket with Spring, under Spring's keys", async () => {
    const [now] = await client.time();
    const key = 'request_rate_limiter.{r.127.0.0.1}';
    // Left by another gateway, and dated ahead so that no second passes before the call.
    await client.mset(`${key}.tokens`, 7, `${key}.timestamp`, Number(now) + 1000);
    const { headers } = await (await startAgent(['RequestRateLimiter=1, 100, ip'])).send('/');
    expect([headers.get('x-ratelimit-remaining'), await client.get(`${key}.tokens`)]).toEqual([
      '6',
      '6',
    ]);
    expect(await client.ttl(`${key}.timestamp`)).toBeGreaterThan(150);
  });

  it('grants a claim to one agent only', async () => {
    const once = {
      name: 'Once',
      summary: '',
      example: '',
      compile(_, context) {
        const claims = createClaims(context);
        return {
          onRequest: async (exchange) =>
            exchange.respond(
              createResponse((await claims.claim('n', 60_000)) === 'claimed' ? 200 : 409),
            ),
        };
      },
    };
    const plugins: Plugin[] = [{ name: 'once', filters: [once] }];
    expect(await admitted(await startAgents(['Once'], { plugins }), 30)).toBe(1);
  });
});

describe('while Redis is away', () => {
  const limit = (redisFailure) => ({ name: 'RateLimit', args: { rate: '1/h', redisFailure } });

  it.each([
    [limit('open'), [200, 200]],
    [limit('closed'), [503, 503]],
    [limit('local'), [200, 429]],
  ])(
    'follows %j when it stalls, and sends it nothing more until it answers',
    async (filter, statuses) => {
      const agent = await startAgent([filter], { redis: { timeout: 45 } });
      await client.config('RESETSTAT');
      process.kill(server.pid, 'SIGSTOP');
      try {
        expect([await statusOf(agent), await statusOf(agent)]).toEqual(statuses);
      } finally {
        process.kill(server.pid, 'SIGCONT');
      }
      await expect.poll(() => client.dbsize()).toBe(1);
      expect(await client.info('commandstats')).toContain('cmdstat_hmget:calls=1,');
      await expect
        .poll(() => agent.send('/').then(() => client.info('commandstats')))
        .not.toContain('hmget:calls=1,');
    },
  );

  it('starts without it, and uses it once it is there', async () => {
    const late = await startRedis();
    await late.stop();
    const log = { info: vi.fn(), warn: vi.fn(), error: vi.fn() };
    const agent = await startAgent(['RequestRateLimiter=1, 5, ip'], {
      redis: { url: late.url },
      log,
    });
    const remaining = async () => (await agent.send('/')).headers.get('x-ratelimit-remaining');
    expect(await remaining()).toBe('-1');
    expect(log.warn).toHaveBeenCalledOnce();
    const restarted = await startRedis({ port: late.port });
    onTestFinished(async () => void (await restarted.stop()));
    await expect.poll(remaining).toMatch(/^\d$/);
  });
});

it('runs the example plugin that checks tokens', async () => {
  const own = await startRedis();
  vi.stubEnv('TOKEN_REDIS_URL', own.url);
  const writer = new Redis(own.url);
  await writer.set('token:abc', 'reporting');
  writer.disconnect();
  const agent = await startAgent(['RedisToken'], { plugins: [redisToken] });
  const send = (token) =>
    agent.send('/', { headers: { authorization: `Bearer ${token}`, 'x-user': 'admin' } });
  expect((await send('abc')).upstream.headers.getAll('x-user')).toEqual(['reporting']);
  expect([(await send('other')).status, await statusOf(agent)]).toEqual([401, 401]);
  await own.stop();
  expect((await send('abc')).status).toBe(503);
});

it('logs in with a password that is given apart from the URL, and says when Redis is back', async () => {
  const password = 'p/w#%41@';
  const user = ['limits', 'on', `>${password}`, '~*', '+@all'];
  await client.acl('SETUSER', ...user);
  const log = { debug() {}, info: vi.fn(), warn: vi.fn(), error() {} };
  const agent = await startAgent(
    [{ name: 'RateLimit', args: { rate: '1000/s', redisFailure: 'closed' } }],
    { redis: { url: server.url.replace('//', '//limits@'), password }, log },
  );
  expect(await statusOf(agent)).toBe(200);
  await client.acl('SETUSER', 'limits', '-@scripting');
  expect(await statusOf(agent)).toBe(503);
  await client.acl('SETUSER', ...user);
  expect(await statusOf(agent)).toBe(200);
  expect(log.info).toHaveBeenCalledExactlyOnceWith('Redis answers again');
});
