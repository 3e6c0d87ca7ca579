import { Injectable } from '@nestjs/common';
import type { App } from '@portico/config';
import { Database } from '../database/database.js';
import { systemScope } from '../database/scope.js';
import type { Transaction } from '../database/transaction.js';
import { defineEvent } from '../events/event-type.js';
import { Cipher } from '../secrets/cipher.js';
import { mapInSlices } from '../quotas/share-the-loop.js';

export const APP_KEY_PURPOSE = 'app-key';

export const credentialsChanged = defineEvent<{ environmentId: string; version: number }>(
  'credentials.changed',
);

export interface CredentialUpdate {
  version: number;
  apps: App[];
  removedIds: string[];
}

export interface AppUse {
  appId: string;
  keyId?: string;
  at: Date;
}

interface ChangeRow extends Omit<App, 'secrets' | 'auth'> {
  /** Null once the app is deleted. */
  auth: App['auth'] | null;
  keys: { id: string; secret: string; expiresAt: number | null }[] | null;
}

/** Versions must commit in order, or a reader could pass one that is still to come. */
export const lockCredentials = (tx: Transaction, environmentId: string) =>
  tx.lock(`credentials:${environmentId}`);

/** The versioned stream of an environment's APPIDs and keys, which is apart from its releases. */
@Injectable()
export class Credentials {
  constructor(
    private readonly db: Database,
    private readonly cipher: Cipher,
  ) {}

  /** Gives changed or deleted apps the next version, and tells the agents on commit. */
  async changed(tx: Transaction, environmentId: string, appIds: string[]): Promise<void> {
    await lockCredentials(tx, environmentId);
    const version = (await this.version(tx, environmentId)) + 1;
    await tx.rows(
      `INSERT INTO credential_changes (environment_id, app_id, version)
       SELECT $1, unnest($2::text[]), $3
       ON CONFLICT (environment_id, app_id) DO UPDATE SET version = excluded.version`,
      [environmentId, appIds, version],
    );
    await tx.publish(credentialsChanged, { environmentId, version });
  }

  /** What has changed after `sinceVersion`, with the secrets in the clear. From 0, every app. */
  read(tenantId: string, environmentId: string, sinceVersion = 0): Promise<CredentialUpdate> {
    return this.db.inTenant(systemScope(tenantId), async (tx) => {
      // The version first: rows newer than it are only sent twice, while older ones would be lost.
      const version = await this.version(tx, environmentId);
      const rows = await tx.rows<ChangeRow>(
        `SELECT c.app_id AS id, a.name, a.auth, a.allow_ips AS "allowIps", a.suspended,
           a.custom_check AS check, a.custom_config AS config,
           (SELECT json_agg(json_build_object('id', k.id, 'secret', k.secret,
              'expiresAt', floor(extract(epoch FROM k.expires_at) * 1000)) ORDER BY k.created_at)
            FROM app_keys k WHERE k.app_row_id = a.id) AS keys
         FROM credential_changes c LEFT JOIN apps a USING (environment_id, app_id)
         WHERE c.environment_id = $1 AND c.version > $2 ORDER BY c.version`,
        [environmentId, sinceVersion],
      );
      const apps = await mapInSlices(rows, ({ keys, auth, check, config, ...app }) => {
        const custom = auth === 'custom' ? { check: check || undefined, config } : {};
        return auth ? [{ ...app, ...custom, auth, secrets: this.open(keys ?? []) }] : [];
      });
      const removed = sinceVersion > 0 ? rows.filter((row) => !row.auth) : [];
      return { version, apps: apps.flat(), removedIds: removed.map((row) => row.id) };
    });
  }

  async existingIds(tx: Transaction, environmentId: string, ids: string[]): Promise<Set<string>> {
    const rows = await tx.rows<{ id: string }>(
      'SELECT app_id AS id FROM apps WHERE environment_id = $1 AND app_id = ANY($2)',
      [environmentId, ids],
    );
    return new Set(rows.map((row) => row.id));
  }

  /** Unknown apps and keys are passed over. A row that is being edited waits for the next report. */
  async recordUse(tx: Transaction, environmentId: string, uses: readonly AppUse[]): Promise<void> {
    if (uses.length === 0) return;
    await tx.rows(
      `WITH used AS (
         SELECT a.id, u.key_id, least(u.at, now()) AS at
         FROM unnest($2::text[], $3::text[], $4::timestamptz[]) AS u (app_id, key_id, at)
         JOIN apps a ON a.environment_id = $1 AND a.app_id = u.app_id
         FOR NO KEY UPDATE OF a SKIP LOCKED
       ), keys AS (
         UPDATE app_keys k SET last_used_at = greatest(k.last_used_at, u.at)
         FROM (SELECT id, key_id, max(at) AS at FROM used GROUP BY id, key_id) u
         WHERE k.app_row_id = u.id AND k.id::text = u.key_id
       )
       UPDATE apps a SET last_used_at = greatest(a.last_used_at, u.at)
       FROM (SELECT id, max(at) AS at FROM used GROUP BY id) u WHERE a.id = u.id`,
      [
        environmentId,
        uses.map((use) => use.appId),
        uses.map((use) => use.keyId),
        uses.map((use) => use.at),
      ],
    );
  }

  async version(tx: Transaction, environmentId: string): Promise<number> {
    const [row] = await tx.rows<{ version: number | null }>(
      'SELECT max(version) AS version FROM credential_changes WHERE environment_id = $1',
      [environmentId],
    );
    return row?.version ?? 0;
  }

  private open(keys: NonNullable<ChangeRow['keys']>): App['secrets'] {
    return keys.map(({ id, secret, expiresAt }) => ({
      id,
      secret: this.cipher.decrypt(secret, APP_KEY_PURPOSE),
      // An agent refuses the whole app, with its valid keys, over a time before 1970.
      ...(expiresAt === null ? {} : { expiresAt: Math.max(0, expiresAt) }),
    }));
  }
}
