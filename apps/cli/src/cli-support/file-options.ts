import { InvalidArgumentError, type Command } from 'commander';
import { option, repeated } from './options.js';

export interface FileOptions {
  profile?: string;
  set?: string[];
  encoding?: string;
}

function assignment(written: string, earlier?: string[]): string[] {
  if (!/^[^=]+=/.test(written)) throw new InvalidArgumentError('Expected key=value.');
  return repeated(written, earlier);
}

/** The options of every command that reads a config file. */
export function addFileOptions(command: Command): Command {
  return command
    .addOption(option('--profile <names>', 'the active profiles of a Spring or FizzGate file'))
    .addOption(
      option(
        '--set <key=value>',
        'override a setting of a Spring or FizzGate file; may be repeated',
      ).argParser(assignment),
    )
    .addOption(
      option('--encoding <name>', 'the encoding of a file that is not Unicode, such as GBK'),
    );
}

/** What `loadConfigFile` needs of these options. */
export function readingOptions({ profile, set = [], encoding }: FileOptions) {
  const properties = profile === undefined ? set : [...set, `spring.profiles.active=${profile}`];
  return { env: process.env, properties, encoding };
}

/** Lets Spring's own `--spring.profiles.active=prod` stand for `--set spring.profiles.active=prod`. */
export function withSpringArguments(argv: readonly string[]): string[] {
  return argv.map((argument) => argument.replace(/^--(?=[\w-]+\.[^=]+=)/, '--set='));
}
