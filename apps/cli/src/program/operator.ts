import type { Command } from 'commander';
import { dataDirOption } from '../cli-support/data-dir.js';
import { option } from '../cli-support/options.js';

const load = () => import('../commands/admin.js');
const loadBackup = () => import('../commands/backup.js');

export function addOperatorCommands(program: Command): void {
  const admin = program
    .command('admin')
    .description("the operator's tasks, on DATABASE_URL or beside a running `portico up`");
  const task = (usage: string, description: string) =>
    admin
      .command(usage)
      .description(description)
      .addOption(dataDirOption())
      .hook('preAction', (command) => {
        command.setOptionValue('dataDirIsTyped', command.getOptionValueSource('dataDir') === 'cli');
      });

  task('reset-password <email>', 'print a link at which a person chooses a new password').action(
    async (email, options) => (await load()).resetPassword(email, options),
  );
  task('disable-totp <email>', 'turn off two-factor login for a person who has lost it').action(
    async (email, options) => (await load()).disableTotp(email, options),
  );
  task(
    'create-tenant <name> <owner-email>',
    'create a tenant, also while sign-up is closed',
  ).action(async (name, owner, options) => (await load()).createTenant({ name, owner }, options));
  task('tenants', 'list the tenants and their owners')
    .addOption(option('--json', 'print JSON'))
    .action(async (options) => (await load()).listTenants(options));
  task('quotas <tenant-id> [changes...]', 'show quotas, or set them as in apps=500 or apps=default')
    .addOption(option('--json', 'print JSON'))
    .action(async (id, changes, options) => (await load()).quotas(id, changes, options));
  task('migrate', 'bring the database up to this version without serving').action(async (options) =>
    (await load()).migrate(options),
  );
  task('rotate-key', 'encrypt every stored secret with the current key').action(async (options) =>
    (await load()).rotateKey(options),
  );
  task('backup <file>', 'write the database to a new file, or with "-" to standard output').action(
    async (file, _, command) => (await loadBackup()).backup(file, command),
  );
  task('restore <file>', 'fill an empty database from a backup, and migrate it').action(
    async (file, _, command) => (await loadBackup()).restore(file, command),
  );
}
