import { Logger } from '@nestjs/common';
import pg from 'pg';
import { DataSource, DefaultNamingStrategy, getMetadataArgsStorage } from 'typeorm';
import { migrations } from '@portico/migrations';
import { SettingsError, type Settings } from '../settings/settings.js';

export const MIGRATION_LOCK = 0x706f7274;

class SnakeCaseColumns extends DefaultNamingStrategy {
  override columnName(property: string, customName: string | undefined): string {
    return customName ?? property.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  }
}

const INSUFFICIENT_PRIVILEGE = '42501';
const PLAIN_LOGIN =
  "Use an ordinary login that owns the database: CREATE ROLE portico LOGIN PASSWORD '…'; CREATE DATABASE portico OWNER portico;";

/** For `catch`, where the schema is changed. */
export function explainMissingRights(error: NodeJS.ErrnoException): never {
  if (error.code !== INSUFFICIENT_PRIVILEGE) throw error;
  throw new SettingsError(`DATABASE_URL: ${error.message}. ${PLAIN_LOGIN}`);
}

export async function refuseUnconfinedLogin(dataSource: DataSource): Promise<void> {
  const [login] = await dataSource.query<{ name: string; power: string }[]>(
    `SELECT rolname AS name, CASE WHEN rolsuper THEN 'is a superuser' ELSE 'has BYPASSRLS' END AS power
     FROM pg_roles WHERE rolname = current_user AND (rolsuper OR rolbypassrls)`,
  );
  if (!login) return;
  throw new SettingsError(
    `DATABASE_URL: the login "${login.name}" ${login.power}, so it bypasses the row-level security that keeps tenants apart. ${PLAIN_LOGIN}`,
  );
}

/** Replicas that start together take turns, and all but the first find nothing to do. */
async function migrate(dataSource: DataSource): Promise<void> {
  const holder = dataSource.createQueryRunner();
  try {
    await holder.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
    await dataSource.runMigrations({ transaction: 'all' });
    await holder.query('SELECT pg_advisory_unlock($1)', [MIGRATION_LOCK]);
  } finally {
    await holder.release();
  }
}

/** Leaves the schema as it is. Every entity class that has been imported is registered. */
export async function connectDatabase(
  settings: Pick<Settings, 'databaseUrl' | 'databasePoolSize'>,
): Promise<DataSource> {
  const logger = new Logger('Database');
  const dataSource = new DataSource({
    type: 'postgres',
    driver: pg,
    url: settings.databaseUrl,
    applicationName: 'portico',
    poolSize: settings.databasePoolSize,
    connectTimeoutMS: 15_000,
    extra: { keepAlive: true, keepAliveInitialDelayMillis: 10_000 },
    installExtensions: false,
    poolErrorHandler: (error: Error) => logger.warn(`Lost a connection: ${error.message}`),
    entities: getMetadataArgsStorage().tables.map((table) => table.target),
    namingStrategy: new SnakeCaseColumns(),
    migrations,
  });
  await dataSource.initialize().catch((error: NodeJS.ErrnoException) => {
    if (!error.code && !/connect/i.test(error.message)) throw error;
    throw new SettingsError(`DATABASE_URL: cannot connect: ${error.message || error.code}`);
  });
  return dataSource;
}

/** Connects and migrates. */
export async function openDatabase(settings: Settings): Promise<DataSource> {
  const dataSource = await connectDatabase(settings);
  try {
    await refuseUnconfinedLogin(dataSource);
    await migrate(dataSource).catch(explainMissingRights);
    return dataSource;
  } catch (error) {
    await dataSource.destroy();
    throw error;
  }
}
