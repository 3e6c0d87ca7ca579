import type { Socket } from 'node:net';
import { Injectable, Logger } from '@nestjs/common';
import type pg from 'pg';
import { DataSource, type EntityManager } from 'typeorm';
import { TenantShares } from '../quotas/tenant-shares.js';
import { Settings } from '../settings/settings.js';
import type { Scope } from './scope.js';
import { GlobalTransaction, Transaction } from './transaction.js';

// The second timeout frees the locks of a replica that has vanished without closing its sockets.
// Compiling a plan or starting workers for it takes longer than these queries, and takes cores
// from other tenants.
const BEGIN = `SELECT set_config($1, $2, true), set_config('statement_timeout', $3, true),
  set_config('idle_in_transaction_session_timeout', '5min', true),
  set_config('jit', 'off', true), set_config('max_parallel_workers_per_gather', '0', true)`;

/** A server that is there has cancelled a statement by this multiple of its time limit. */
const SILENCE_FACTOR = 1.25;

/** The only way to the data. Row-level security confines each transaction to what it names. */
@Injectable()
export class Database {
  private readonly logger = new Logger(Database.name);
  private readonly shares: TenantShares;
  private readonly timeoutMs: number;

  constructor(
    private readonly dataSource: DataSource,
    settings: Settings,
  ) {
    this.timeoutMs = settings.databaseTimeout;
    this.shares = new TenantShares(Math.floor(settings.databasePoolSize / 2));
  }

  /** Runs `work` in a transaction that sees one tenant. Pass `tx` on: a second one can deadlock. */
  inTenant<T>(scope: Scope, work: (tx: Transaction) => Promise<T>): Promise<T> {
    const begin = (manager: EntityManager) => new Transaction(manager, scope.tenantId, scope.actor);
    return this.shares.run(scope.tenantId, () =>
      this.run(['portico.tenant', scope.tenantId], begin, work),
    );
  }

  /** For accounts and logins. Tenant tables look empty, but for the memberships of `userId`. */
  outsideTenants<T>(work: (tx: GlobalTransaction) => Promise<T>, userId = ''): Promise<T> {
    return this.run(['portico.account', userId], (manager) => new GlobalTransaction(manager), work);
  }

  /** For jobs, which then visit the tenants one by one. */
  async tenantIds(): Promise<string[]> {
    const rows = await this.run(
      ['portico.directory', 'on'],
      (manager) => new GlobalTransaction(manager),
      (tx) => tx.rows<{ id: string }>('SELECT id FROM tenants ORDER BY created_at'),
    );
    return rows.map((row) => row.id);
  }

  private async run<Tx extends GlobalTransaction, T>(
    setting: [name: string, value: string],
    begin: (manager: EntityManager) => Tx,
    work: (tx: Tx) => Promise<T>,
  ): Promise<T> {
    const { result, followUps } = await this.transaction(async (manager) => {
      await manager.query(BEGIN, [...setting, String(this.timeoutMs)]);
      const tx = begin(manager);
      return { result: await work(tx), followUps: tx.followUps };
    });
    for (const followUp of followUps) {
      try {
        await followUp();
      } catch (error) {
        // The change is committed, so its caller must not be told that it failed.
        this.logger.error(`A step after a commit failed: ${String(error)}`);
      }
    }
    return result;
  }

  /** Drops a connection that falls silent, as in a fail-over. TCP would wait a quarter of an hour. */
  private async transaction<T>(work: (manager: EntityManager) => Promise<T>): Promise<T> {
    const runner = this.dataSource.createQueryRunner();
    const client: pg.Client & { readyForQuery: boolean } = await runner.connect();
    const socket = client.connection.stream as Socket;
    const dropIfWaiting = () => client.readyForQuery || socket.destroy();
    socket.setTimeout(this.timeoutMs * SILENCE_FACTOR).on('timeout', dropIfWaiting);
    try {
      return await runner.manager.transaction(work);
    } finally {
      socket.setTimeout(0).off('timeout', dropIfWaiting);
      await runner.release();
    }
  }
}
