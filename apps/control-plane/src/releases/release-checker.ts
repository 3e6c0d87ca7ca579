import { Injectable } from '@nestjs/common';
import { defaultConfigLimits } from '@portico/config';
import { AgentDirectory } from '../fleet/agent-directory.js';
import { containing, type Transaction } from '../platform.js';
import { itemsOfRelease } from './history.js';
import { ConfigChecker, type Checked } from './items/config-checker.js';
import { Contents, textOf, type Content } from './items/contents.js';
import { applyEdits, digestsOf, type Edit, type ItemVersion } from './items/edit.js';
import { isError, refuseErrors, type ItemProblem } from './items/item-problem.js';
import type { KnownSecrets } from './items/withhold-secrets.js';

/** With more, looking for the routes that use them costs as much as checking all. */
const MOST_AFFECTED = 50;

/** Checks the release that some edits would make of the current one. */
@Injectable()
export class ReleaseChecker {
  constructor(
    private readonly contents: Contents,
    private readonly checker: ConfigChecker,
    private readonly agents: AgentDirectory,
  ) {}

  /**
   * Leaves out the routes that the edits cannot have broken, unless the `whole` is asked for.
   * They were valid when they were published.
   */
  async check(
    tx: Transaction,
    environmentId: string,
    edits: Edit[],
    { whole = false, knownSecrets }: { whole?: boolean; knownSecrets?: KnownSecrets },
  ): Promise<Checked> {
    const items = applyEdits(await itemsOfRelease(tx, environmentId), edits);
    const part = whole ? undefined : await this.partAtStake(tx, items, edits);
    return this.checker.check(tx, environmentId, part ?? (await this.contents.of(tx, items)), {
      knownSecrets,
    });
  }

  /** The problems of the config or, if it is valid, also those of the agents with it. */
  async problems(
    tx: Transaction,
    environmentId: string,
    edits: Edit[],
    knownSecrets: KnownSecrets,
  ): Promise<ItemProblem[]> {
    // Whole, for the warnings about routes that hide one another.
    const checked = await this.check(tx, environmentId, edits, { whole: true, knownSecrets });
    if (checked.problems.some(isError)) return checked.problems;
    return [...checked.problems, ...(await this.checker.checkAgents(tx, environmentId, checked))];
  }

  async require(
    tx: Transaction,
    environmentId: string,
    edits: Edit[],
    { ignoreAgents = false }: { ignoreAgents?: boolean } = {},
  ): Promise<void> {
    const online = ignoreAgents ? [] : await this.agents.online(tx, environmentId);
    const oldRoutesInDoubt = online.some(
      ({ appliedRelease, refusedRelease }) => appliedRelease === null || refusedRelease !== null,
    );
    const checked = await this.check(tx, environmentId, edits, { whole: oldRoutesInDoubt });
    refuseErrors('The release would not be valid', checked.problems);
    if (online.length === 0) return;
    const lacking = await this.checker.checkAgents(tx, environmentId, checked);
    refuseErrors('Not every connected agent could run the release', lacking);
  }

  /** All items but the routes that are not edited and name no edited item. Undefined for all. */
  private async partAtStake(tx: Transaction, items: ItemVersion[], edits: Edit[]) {
    const routes = items.filter(({ kind }) => kind === 'route');
    const others = await this.contents.of(
      tx,
      items.filter(({ kind }) => kind !== 'route'),
    );
    const affected = this.affectedIds(others, edits);
    if (!affected || routes.length > defaultConfigLimits.routes) return undefined;

    const [found] = await tx.rows<{ bytes: number | null; users: string[] | null }>(
      `SELECT sum(octet_length(value::text))::float8 AS bytes,
         array_agg(digest) FILTER (WHERE kind = 'route' AND search_text LIKE ANY($2)) AS users
       FROM item_contents WHERE digest = ANY($1)`,
      [items.map(({ digest }) => digest), affected.map(containing)],
    );
    // Near the limit, only the whole document can tell whether it is over.
    if ((found?.bytes ?? 0) > defaultConfigLimits.bytes / 2) return undefined;
    const atStake = new Set([...digestsOf(edits, 'after'), ...(found?.users ?? [])]);
    const chosen = routes.filter(({ digest }) => atStake.has(digest));
    return [...others, ...(await this.contents.of(tx, chosen))];
  }

  /** The edited items that routes can name, and those that name them. Undefined for all. */
  private affectedIds(others: Content[], edits: Edit[]): string[] | undefined {
    const edited = edits.filter(({ kind }) => kind !== 'route');
    if (edited.length === 0) return [];
    if (edited.some(({ kind }) => kind === 'policy')) return undefined;
    const texts = this.contents.open(others).map(({ kind, id, value }) => ({
      kind,
      id: id.toLowerCase(),
      text: textOf(value).toLowerCase(),
    }));
    const affected = new Set(edited.map(({ id }) => id.toLowerCase()));
    for (const id of affected) {
      const users = texts.filter(({ text }) => text.includes(id));
      if (users.some(({ kind }) => kind === 'policy') || affected.size > MOST_AFFECTED)
        return undefined;
      for (const user of users) affected.add(user.id);
    }
    // Any variable may be part of a name, as in lb://orders-${STAGE}.
    return [...affected, '${'];
  }
}
