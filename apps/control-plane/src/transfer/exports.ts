import { Injectable } from '@nestjs/common';
import { substituteVariables, type Problem } from '@portico/config';
import { exportToFizzGate } from '@portico/importers';
import type { EnvironmentContext } from '../platform.js';
import { documentForAgents, documentOf } from '../releases/items/document.js';
import { mostImportant, toItemProblem } from '../releases/items/item-problem.js';
import { withPlaceholders } from './file-items.js';
import { TextRunner } from './text-runner.js';
import type { ConfigExport, ExportArgs } from './transfer.types.js';
import { Versions } from './versions.js';

/** The variables that are left in the chosen flows: secret ones and the agents' own. */
function unfilledIn(unset: Problem[], flows: string[] | undefined): Problem[] {
  return unset
    .filter(
      ({ path: [section, id] }) => section === 'flows' && (flows?.includes(String(id)) ?? true),
    )
    .map(({ path, message }) => ({
      severity: 'warning',
      path,
      message: message.replace('is not set', "is a secret or an agent's, so it is not filled in"),
      suggestion: 'Use a resource in its place',
    }));
}

/** Writes a config as text. Secrets are never unsealed for it. */
@Injectable()
export class Exports {
  constructor(
    private readonly versions: Versions,
    private readonly runner: TextRunner,
  ) {}

  async write(ctx: EnvironmentContext, args: ExportArgs): Promise<ConfigExport> {
    const { release, contents } = await this.versions.load(ctx, args);
    const items = withPlaceholders(contents);
    if (args.format === 'FIZZGATE') {
      // FizzGate has no variables, so the plain ones are filled in.
      const { document, problems: unset } = substituteVariables(
        documentForAgents(items).document,
        () => undefined,
      );
      const flows = args.flows ?? undefined;
      const { text, problems } = exportToFizzGate(document, flows);
      const shown = [...unfilledIn(unset, flows), ...problems].map((problem) =>
        toItemProblem(problem, document),
      );
      return { text, release, problems: mostImportant(shown) };
    }
    const json = `${JSON.stringify(documentOf(items), null, 2)}\n`;
    const text = args.format === 'JSON' ? json : await this.runner.run('jsonToYaml', json);
    return { text, release, problems: [] };
  }
}
