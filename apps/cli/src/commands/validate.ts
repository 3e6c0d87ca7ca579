import path from 'node:path';
import { hasErrors, locateProblems } from '@portico/config';
import { checkCertificates } from '@portico/gateway';
import { loadConfigFile } from '@portico/importers';
import { checkFile, printProblems, type CheckFileOptions } from '../cli-support/check-file.js';
import { EXIT_REFUSED } from '../cli-support/errors.js';

export async function run(
  file: string,
  options: CheckFileOptions & { json?: boolean },
): Promise<void> {
  const { source, config, problems } = await checkFile(file, options, loadConfigFile);
  if (config) {
    const unusable = checkCertificates(config.server, path.dirname(path.resolve(file)));
    problems.push(...locateProblems(unusable, source.locate));
  }
  const valid = !hasErrors(problems);
  if (!valid) process.exitCode = EXIT_REFUSED;
  if (options.json) return console.log(JSON.stringify({ valid, format: source.format, problems }));

  printProblems(problems);
  const routes = config?.routes.length;
  if (valid) console.log(`${file} is valid: ${routes} ${routes === 1 ? 'route' : 'routes'}.`);
}
