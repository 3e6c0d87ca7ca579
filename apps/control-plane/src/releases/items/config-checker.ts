import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import {
  defaultConfigLimits,
  flag,
  isRecord,
  itemId,
  parsePart,
  substituteVariables,
  text,
} from '@portico/config';
import type { ConfigPath, Problem } from '@portico/config';
import { checkConfig } from '@portico/gateway';
import { AGENT_VARIABLE_PREFIX } from '@portico/protocol';
import { FleetCompatibility } from '../../fleet/fleet-compatibility.js';
import { Credentials, hasUnstorableText, type Transaction } from '../../platform.js';
import { mapInSlices } from '../../quotas/share-the-loop.js';
import { appsListedIn, isNamedApp } from './app-access.js';
import { Contents, type Content } from './contents.js';
import { isSecret } from './item-secrets.js';
import { documentForAgents, documentOf, TOO_LARGE, type Document } from './document.js';
import { nameOf, type Item } from './item-key.js';
import { secretHider } from './hide-secrets.js';
import { toItemProblem, type ItemProblem } from './item-problem.js';
import {
  withholdReaders,
  withholdSecrets,
  withoutUnknowns,
  type KnownSecrets,
} from './withhold-secrets.js';

export const variableSchema = z.strictObject({
  value: text,
  description: text.optional(),
  secret: flag.default(false),
});

const LARGEST_ITEM_MB = 4;

interface CheckOptions {
  /** APPIDs that are about to be created. */
  comingApps?: string[];
  /** Leaves the settings that hold or use any other secret unchecked. */
  knownSecrets?: KnownSecrets;
}

export interface Checked {
  problems: ItemProblem[];
  /** As agents would get it. */
  document: Document;
  /** Makes a problem of `document` fit to be shown. */
  present(problem: Problem): ItemProblem;
}

/** What the compiler cannot say, because a document has no place for it. */
function problemsOfItem(item: Item): ItemProblem[] {
  const problems: Problem[] = parsePart(itemId, item.id, []).problems;
  const refuse = (message: string, ...path: ConfigPath) =>
    problems.push({ severity: 'error', path, message });
  if (hasUnstorableText(item.value)) refuse('it contains a NUL character or broken Unicode');
  if (Buffer.byteLength(JSON.stringify(item.value)) > LARGEST_ITEM_MB * 2 ** 20) {
    refuse(`it is over the limit of ${LARGEST_ITEM_MB} MB for one item`);
  } else if (isSecret(item) && item.value.value === undefined) {
    refuse('this environment has no value for the secret yet, so one must be given', 'value');
  } else if (item.kind === 'variable') {
    if (!/^[A-Z_][A-Z0-9_]*$/.test(item.id)) refuse('a name has only A-Z, 0-9 and _');
    if (item.id.startsWith(AGENT_VARIABLE_PREFIX)) {
      refuse(`${AGENT_VARIABLE_PREFIX}* variables are set on each agent`);
    }
    problems.push(...parsePart(variableSchema, item.value, []).problems);
  } else if (item.kind === 'route' && !isRecord(item.value)) {
    refuse('expected a map with "uri", "predicates" and "filters"');
  }
  const place = { kind: item.kind, itemId: item.id, subject: nameOf(item) };
  return problems.map((problem) => ({ ...problem, ...place }));
}

/**
 * What a value means is unknown while a variable in it is: an agent's own, or one that is not set.
 * The test passes the problems that lie neither in such a value nor in what holds it, and that do
 * not follow from one.
 */
function independentOf(unknown: readonly Problem[]): (problem: Problem) => boolean {
  const prefixesOf = (path: ConfigPath) =>
    path.map((_, index) => path.slice(0, index + 1).join('\n'));
  const values = new Set(unknown.map(({ path }) => path.join('\n')));
  const holders = new Set(unknown.flatMap(({ path }) => prefixesOf(path).slice(1)));
  const follows = (message: string) =>
    unknown.length > 0 && message.includes(`\${${AGENT_VARIABLE_PREFIX}`);
  return ({ path, message }) =>
    !follows(message) &&
    !prefixesOf(path).some((prefix) => values.has(prefix)) &&
    (!holders.has(path.join('\n')) || /^unknown (filter|predicate)/.test(message));
}

/** Checks items with the agents' own compiler, which runs none of them. */
@Injectable()
export class ConfigChecker {
  constructor(
    private readonly contents: Contents,
    private readonly fleet: FleetCompatibility,
    private readonly credentials: Credentials,
  ) {}

  async check(
    tx: Transaction,
    environmentId: string,
    contents: Content[],
    { comingApps = [], knownSecrets }: CheckOptions = {},
  ): Promise<Checked> {
    const opened = this.contents.open(contents);
    const own = await mapInSlices(opened, problemsOfItem);
    const sound = opened.filter((_, index) => own[index]!.length === 0);
    const items = knownSecrets ? withholdSecrets(sound, knownSecrets) : sound;
    const { document: whole, problems: unset } = documentForAgents(items);
    const document = knownSecrets ? withholdReaders(whole) : whole;

    const filled = substituteVariables(document, () => undefined);
    const isKnown = independentOf([...unset, ...filled.problems]);
    const assumedSteps = await this.fleet.pluginSteps(tx, environmentId);
    const compiled = await checkConfig(filled.document, { origin: 'release', assumedSteps });

    const written = documentOf(items);
    const hideSecrets = secretHider(items, written);
    const unknownApps = await this.unknownApps(tx, environmentId, written, comingApps);
    const found = [...unset, ...compiled.problems.filter(isKnown).map(hideSecrets), ...unknownApps];
    const problems = [...own.flat(), ...found.map((problem) => toItemProblem(problem, written))];
    if (Buffer.byteLength(JSON.stringify(document)) > defaultConfigLimits.bytes)
      problems.push(TOO_LARGE);
    return {
      document,
      problems,
      present: (problem) => toItemProblem(hideSecrets(problem), written),
    };
  }

  /** What the connected agents lack to run a checked document. */
  async checkAgents(tx: Transaction, environmentId: string, { document, present }: Checked) {
    const problems = await this.fleet.problems(tx, environmentId, withoutUnknowns(document));
    return problems.map(present);
  }

  /** Only a warning: APPIDs come and go apart from releases. */
  private async unknownApps(
    tx: Transaction,
    environmentId: string,
    document: Document,
    coming: string[],
  ) {
    const routes: unknown[] = Array.isArray(document.routes) ? document.routes : [];
    const ofRoutes = await mapInSlices(routes.entries(), ([index, route]) =>
      (isRecord(route) ? [route.filters].flat() : []).flatMap((filter, place) =>
        (appsListedIn(filter) ?? [])
          .filter(isNamedApp)
          .map((id) => ({ id, path: ['routes', index, 'filters', place] })),
      ),
    );
    const listed = ofRoutes.flat();
    if (listed.length === 0) return [];
    const ids = [...new Set(listed.map(({ id }) => id))];
    const known = new Set([
      ...coming,
      ...(await this.credentials.existingIds(tx, environmentId, ids)),
    ]);
    return listed
      .filter(({ id }) => !known.has(id))
      .map(({ id, path }): Problem => ({
        severity: 'warning',
        path,
        message: `this environment has no APPID "${id}"`,
      }));
  }
}
