import { setTimeout as sleep } from 'node:timers/promises';
import type { RedisSettings } from '@portico/config';
import type { Redis } from 'ioredis';
import type { SharedThing } from '../compile/shared-state.js';
import { describeError, type Log } from '../log.js';
import type { Operation, Verdict } from './operations.js';
import { LIMIT_SCRIPT, scriptArguments } from './redis-script.js';

type Client = Redis & {
  limit(
    ...args: (string | number)[]
  ): Promise<[allowed: number, remaining: number, waitMs: number]>;
};

const CONNECT_WAIT_MS = 2000;
const SILENT_SOCKET_MS = 5000;
const WARN_EVERY_MS = 30_000;

function urlWithPassword({ url, password }: RedisSettings): string {
  const parsed = new URL(url);
  if (!password || parsed.password) return url;
  parsed.password = encodeURIComponent(password);
  return parsed.href;
}

/** The limits that agents share. It never makes a call wait longer than `timeout`. */
export class RedisStore implements SharedThing {
  private client: Client | undefined;
  /** While a command is overdue no others are sent, so that they neither wait nor pile up. */
  private stalled = false;
  private warnedAt = -Infinity;
  private reportedAway = false;

  constructor(
    private readonly settings: RedisSettings,
    private readonly log: Log,
  ) {}

  async start(): Promise<void> {
    const { Redis } = await import('ioredis');
    const client = new Redis(urlWithPassword(this.settings), {
      lazyConnect: true,
      enableOfflineQueue: false,
      // A command sent twice would count a call twice.
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      socketTimeout: SILENT_SOCKET_MS,
      retryStrategy: (attempt) => Math.min(attempt * 100, 1000),
      // After a failover the old primary is a replica; a new connection finds the new one.
      reconnectOnError: (error) => error.message.includes('READONLY'),
      scripts: { limit: { lua: LIMIT_SCRIPT, numberOfKeys: 2 } },
    }) as Client;
    client.on('error', (error) => this.warn(error));
    client.on('ready', () => (this.stalled = false));
    this.client = client;
    // A failure is reported by the error event, and the client goes on trying.
    await Promise.race([
      client.connect().catch(() => {}),
      sleep(CONNECT_WAIT_MS, undefined, { ref: false }),
    ]);
  }

  close(): void {
    this.client?.disconnect();
    this.client = undefined;
  }

  /** Undefined when Redis does not answer in time. */
  run(operation: Operation): Promise<Verdict | undefined> | undefined {
    const { client } = this;
    if (client?.status !== 'ready' || (this.stalled && operation.op !== 'release'))
      return undefined;
    return new Promise((resolve) => {
      let settled = false;
      const giveUp = () => {
        if (settled) return;
        this.stalled = true;
        this.warn(`no answer within ${this.settings.timeout} ms`);
        if (operation.op === 'lease') void this.run({ ...operation, op: 'release' });
        resolve(undefined);
      };
      // When it is this process that was busy, the answer is waiting to be read: read it first.
      const timer = setTimeout(() => setImmediate(giveUp), this.settings.timeout);
      const settle = (verdict: Verdict | undefined) => {
        settled = true;
        this.stalled = false;
        clearTimeout(timer);
        resolve(verdict);
      };
      client.limit(...scriptArguments(operation, this.settings.keyPrefix)).then(
        ([allowed, remaining, waitMs]) => {
          if (this.reportedAway) this.log.info('Redis answers again');
          this.reportedAway = false;
          settle({ allowed: allowed === 1, remaining, waitMs, by: 'redis' });
        },
        (error: unknown) => {
          this.warn(error);
          settle(undefined);
        },
      );
    });
  }

  private warn(error: unknown): void {
    if (performance.now() - this.warnedAt < WARN_EVERY_MS) return;
    this.warnedAt = performance.now();
    this.reportedAway = true;
    this.log.warn('Redis is unavailable; limits follow their redisFailure policy', {
      error: describeError(error),
    });
  }
}
