import {
  ApiError,
  asOperator,
  SettingsError,
  settingsFromEnvironment,
  type Operator,
} from '@portico/control-plane';
import { CommandError } from '../cli-support/errors.js';
import { readRunning } from '../processes/running.js';

interface AdminOptions {
  dataDir: string;
  dataDirIsTyped?: boolean;
  json?: boolean;
}

async function variablesFor({ dataDir, dataDirIsTyped }: AdminOptions): Promise<NodeJS.ProcessEnv> {
  const { DATABASE_URL, PORTICO_ENCRYPTION_KEY } = process.env;
  if (DATABASE_URL && PORTICO_ENCRYPTION_KEY && !dataDirIsTyped) return process.env;
  const running = await readRunning(dataDir);
  if (!running) {
    throw new CommandError(
      `no "portico up" is running in ${dataDir}. Start it or give its --data-dir; for "portico server", set DATABASE_URL and PORTICO_ENCRYPTION_KEY.`,
    );
  }
  return {
    ...process.env,
    DATABASE_URL: running.databaseUrl,
    PORTICO_ENCRYPTION_KEY: running.encryptionKey,
    PORTICO_PUBLIC_URL: process.env.PORTICO_PUBLIC_URL || running.publicUrl,
  };
}

async function operate<T>(options: AdminOptions, work: (operator: Operator) => Promise<T>) {
  try {
    return await asOperator(settingsFromEnvironment(await variablesFor(options)), work);
  } catch (error) {
    const expected = error instanceof ApiError || error instanceof SettingsError;
    throw expected ? new CommandError(error.message) : error;
  }
}

export async function resetPassword(email: string, options: AdminOptions): Promise<void> {
  console.log(await operate(options, (operator) => operator.resetPassword(email)));
  console.error(`Give this link to ${email}. It works once, within an hour.`);
}

export async function disableTotp(email: string, options: AdminOptions): Promise<void> {
  await operate(options, (operator) => operator.disableTotp(email));
  console.error(`Two-factor login is off for ${email}.`);
}

export async function createTenant(input: { name: string; owner: string }, options: AdminOptions) {
  const { id, link } = await operate(options, (operator) => operator.createTenant(input));
  console.log(id);
  if (link) console.error(`${input.owner} sets a password within an hour at ${link}`);
}

export async function listTenants(options: AdminOptions): Promise<void> {
  const tenants = await operate(options, (operator) => operator.tenants());
  if (options.json) return console.log(JSON.stringify(tenants));
  for (const { id, name, members, owners } of tenants) {
    console.log([id, name, `members: ${members}`, `owners: ${owners.join(', ')}`].join('\t'));
  }
}

export async function quotas(tenantId: string, changes: string[], options: AdminOptions) {
  const limits = await operate(options, (operator) => operator.quotas(tenantId, changes));
  const lines = Object.entries(limits).map(([name, limit]) => `${name}=${limit}`);
  console.log(options.json ? JSON.stringify(limits) : lines.join('\n'));
}

export async function migrate(options: AdminOptions): Promise<void> {
  await operate(options, async () => undefined);
  console.error('The database is up to date.');
}

export async function rotateKey(options: AdminOptions): Promise<void> {
  const count = await operate(options, (operator) => operator.rotateKey());
  console.error(
    `Secrets encrypted anew: ${count}. PORTICO_OLD_ENCRYPTION_KEYS can be removed in ten minutes.`,
  );
}
