import { Injectable } from '@nestjs/common';
import type { Transaction } from '../platform.js';
import { ConfigChecker } from '../releases/items/config-checker.js';
import { Contents, searchTextOf, textOf, type Content } from '../releases/items/contents.js';
import { documentForAgents } from '../releases/items/document.js';
import type { ItemVersion } from '../releases/items/edit.js';
import { byKey, keyOf, type ItemKey } from '../releases/items/item-key.js';
import { isError, type ItemProblem } from '../releases/items/item-problem.js';
import { isSecret } from '../releases/items/item-secrets.js';
import type { KnownSecrets } from '../releases/items/withhold-secrets.js';

const DRAFTED = `SELECT kind, item_id AS id, digest FROM draft_items item
  WHERE environment_id = $1 AND digest IS NOT NULL`;

/** Enough to suggest a name, or to find out that an item is in use. */
const SAMPLE = 300;

const identityOf = ({ subject, path, message }: ItemProblem) =>
  JSON.stringify([subject, path, message]);

/**
 * Checks one item without compiling the whole draft. An item can refer to another only by its id,
 * so the policies and the items whose ids occur in its text are all that it depends on.
 */
@Injectable()
export class DraftChecker {
  constructor(
    private readonly contents: Contents,
    private readonly checker: ConfigChecker,
  ) {}

  async problemsOf(
    tx: Transaction,
    environmentId: string,
    item: Content,
    knownSecrets: KnownSecrets,
  ): Promise<ItemProblem[]> {
    const check = async (others: Content[]) => {
      const slice = await this.withDependencies(tx, environmentId, [...others, item], knownSecrets);
      const { problems } = await this.checker.check(tx, environmentId, slice, { knownSecrets });
      return problems.filter(
        ({ kind, itemId }) => !kind || (kind === item.kind && itemId === item.id),
      );
    };
    const problems = await check([]);
    if (!problems.some(isError)) return problems;
    // Once more among its neighbours, so that a misspelt reference gets a suggestion.
    const neighbours = await tx.rows<ItemVersion>(
      `${DRAFTED} AND kind <> 'route' LIMIT ${SAMPLE}`,
      [environmentId],
    );
    return check(await this.contents.of(tx, neighbours));
  }

  /** The errors that other items would have without this one. */
  async problemsWithout(
    tx: Transaction,
    environmentId: string,
    key: ItemKey,
    knownSecrets: KnownSecrets,
  ) {
    if (key.kind === 'route') return [];
    const mentioning = await tx.rows<ItemVersion>(
      `${DRAFTED} AND NOT offline
       AND strpos(${searchTextOf('item.digest')}, $2) > 0
       LIMIT ${SAMPLE}`,
      [environmentId, key.id.toLowerCase()],
    );
    const users = await this.contents.of(tx, mentioning);
    const slice = await this.withDependencies(tx, environmentId, users, knownSecrets);
    const rest = slice.filter((each) => keyOf(each) !== keyOf(key));
    const before = await this.checker.check(tx, environmentId, slice, { knownSecrets });
    const known = new Set(before.problems.map(identityOf));
    const after = await this.checker.check(tx, environmentId, rest, { knownSecrets });
    return after.problems.filter((problem) => isError(problem) && !known.has(identityOf(problem)));
  }

  private async withDependencies(
    tx: Transaction,
    environmentId: string,
    items: Content[],
    knownSecrets: KnownSecrets,
  ) {
    const slice = byKey(items);
    for (let added = items; added.length > 0;) {
      // As written it names its variables; with them filled in, the items that it uses.
      const opened = this.contents
        .open([...slice.values()])
        .filter((item) => !knownSecrets || !isSecret(item));
      const text = textOf([opened.map(({ value }) => value), documentForAgents(opened).document]);
      const mentioned = await tx.rows<ItemVersion>(
        // Two ranges of the index, where "<>" would read through every route.
        `${DRAFTED} AND (kind < 'route' OR kind > 'route')
         AND (kind = 'policy' OR strpos($2 COLLATE "C", lower(item_id)) > 0
           OR strpos($3 COLLATE "C", item_id) > 0)`,
        [environmentId, text.toLowerCase(), text],
      );
      const missing = mentioned.filter((each) => !slice.has(keyOf(each)));
      added = missing.length > 0 ? await this.contents.of(tx, missing) : [];
      for (const content of added) slice.set(keyOf(content), content);
    }
    return [...slice.values()];
  }
}
