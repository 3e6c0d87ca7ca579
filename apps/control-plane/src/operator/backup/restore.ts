import type { Readable } from 'node:stream';
import { MigrationExecutor, QueryFailedError, type QueryRunner } from 'typeorm';
import {
  explainMissingRights,
  MIGRATION_LOCK,
  refuseUnconfinedLogin,
} from '../../database/open.js';
import { Cipher } from '../../secrets/cipher.js';
import { resolveSettings, type SettingsInput } from '../../settings/settings.js';
import { listTables, withConnection } from './catalog.js';
import { BackupError, parseHeader, readLines, type BackupSummary } from './format.js';
import { loadRows } from './load-rows.js';

function requireKeys(cipher: Cipher, keyIds: string[]): void {
  const missing = keyIds.filter((id) => !cipher.hasKey(id));
  if (missing.length === 0) return;
  throw new BackupError(
    `PORTICO_ENCRYPTION_KEY: the backup's secrets were encrypted with another key (id ${missing.join(', ')}). ` +
      'Use that key, or list it in PORTICO_OLD_ENCRYPTION_KEYS.',
  );
}

async function requireEmpty(runner: QueryRunner): Promise<void> {
  if ((await listTables(runner)).length === 0) return;
  throw new BackupError(
    'This database has tables already, and a restore overwrites nothing. Use a new database or a new --data-dir.',
  );
}

async function buildSchemaOf(executor: MigrationExecutor, names: string[]): Promise<void> {
  const known = await executor.getPendingMigrations();
  for (const name of names) {
    const migration = known.find((each) => each.name === name);
    if (!migration) {
      throw new BackupError(
        `This backup is of a newer Portico, which has ${name}. Run that version.`,
      );
    }
    await executor.executeMigration(migration);
  }
}

/** Builds the schema that the backup had, fills it and migrates it, all in one transaction. */
export async function restoreBackup(
  input: SettingsInput,
  source: Readable,
): Promise<BackupSummary> {
  const settings = resolveSettings(input);
  const lines = readLines(source);
  try {
    const { createdAt, migrations, keyIds } = parseHeader((await lines.next()).value);
    requireKeys(new Cipher(settings), keyIds);
    return await withConnection(settings.databaseUrl, async (runner) => {
      await refuseUnconfinedLogin(runner.dataSource);
      await runner.startTransaction();
      await runner.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
      await requireEmpty(runner);
      const executor = new MigrationExecutor(runner.dataSource, runner);
      await buildSchemaOf(executor, migrations).catch(explainMissingRights);
      const rows = await loadRows(runner, lines);
      await executor.executePendingMigrations();
      await runner.commitTransaction();
      return { createdAt, rows };
    });
  } catch (error) {
    if (!(error instanceof QueryFailedError)) throw error;
    // The error itself carries the rows that were sent.
    throw new BackupError(`Nothing was restored. The database said: ${error.message}`);
  } finally {
    await lines.return(undefined);
  }
}
