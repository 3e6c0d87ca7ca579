import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { isRecord } from '@portico/config';
import type { DraftItem } from '../drafts/draft-item.entity.js';
import { draftQuery, newVariablesFor } from '../drafts/draft-rows.js';
import type { EnvironmentContext, Transaction } from '../platform.js';
import { mapInSlices } from '../quotas/share-the-loop.js';
import { ConfigChecker } from '../releases/items/config-checker.js';
import { Contents, type Content } from '../releases/items/contents.js';
import { countEdits, editsBetween } from '../releases/items/edit.js';
import type { ItemDiff } from '../releases/items/item-diff.js';
import { byKey, keyOf, type Item } from '../releases/items/item-key.js';
import {
  concerning,
  isError,
  mostImportant,
  type ItemProblem,
} from '../releases/items/item-problem.js';
import { arrangeRoutes } from '../releases/items/route-order.js';
import { secretsKnownTo, type KnownSecrets } from '../releases/items/withhold-secrets.js';
import type { TransferPreview, VariableInput } from './transfer.types.js';

/** Items that are to be in an environment, from a file or from another environment. */
export interface Incoming {
  items: Item[];
  variables?: VariableInput[] | null;
  /** The order of the source's routes, where only some of them are among `items`. */
  routeOrder?: string[];
  /** The source names services without knowing their targets, as a foreign file may. */
  hasEmptyServices?: boolean;
  removes(live: Content): boolean;
}

export interface Plan {
  edits: ItemDiff[];
  /** The whole release that would result. */
  result: Content[];
  /** Every incoming item, whether or not it differs. */
  incoming: Map<string, Content>;
  drafted: Map<string, DraftItem>;
  knownSecrets: KnownSecrets;
}

export function previewOf(edits: ItemDiff[], problems: ItemProblem[]): TransferPreview {
  return {
    valid: !problems.some(isError),
    problems: mostImportant(problems),
    counts: countEdits(edits),
    items: edits,
    newApps: [],
  };
}

/** Only an editor, who could replace a secret anyway, is told whether it is the stored one. */
export const mayTrySecrets = (ctx: EnvironmentContext) => ctx.can('EDIT');

const isEmptyService = ({ kind, value }: Item) =>
  kind === 'service' && isDeepStrictEqual(value, { targets: [] });

function variableItem(
  { name: id, value, secret }: VariableInput,
  known: Content | undefined,
): Item {
  const settings = isRecord(known?.value) ? known.value : {};
  const secrecy = typeof secret === 'boolean' ? { secret } : {};
  return { kind: 'variable', id, value: { ...settings, ...secrecy, value } };
}

/** Works out what incoming items would do to the current release. It writes nothing. */
@Injectable()
export class Planner {
  constructor(
    private readonly contents: Contents,
    private readonly checker: ConfigChecker,
  ) {}

  async plan(tx: Transaction, ctx: EnvironmentContext, source: Incoming): Promise<Plan> {
    const environmentId = ctx.environment.id;
    const rows = await draftQuery(tx, environmentId).getMany();
    const stored = await this.contents.load(
      tx,
      rows.flatMap((row) => [row.liveDigest, row.digest]),
    );
    const live = byKey(rows.flatMap(({ liveDigest }) => stored.get(liveDigest ?? '') ?? []));
    const draft = byKey(rows.flatMap(({ digest }) => stored.get(digest ?? '') ?? []));
    const known = new Map([...draft, ...live]);
    const pending = await this.pendingSecrets(tx, environmentId);

    const routesOf = (items: Iterable<Item>) => [...items].filter(({ kind }) => kind === 'route');
    const placed = new Map(
      [...known.values()]
        .filter(({ kind }) => kind === 'route')
        .map(({ id, position }) => [id, position]),
    );
    const arriving = new Set(routesOf(source.items).map(({ id }) => id));
    const order = source.routeOrder?.filter((id) => arriving.has(id) || placed.has(id));
    const positions = arrangeRoutes(order ?? [...arriving], placed);

    const variables = (source.variables ?? []).map((variable) =>
      variableItem(variable, known.get(keyOf({ kind: 'variable', id: variable.name }))),
    );
    const sent: Content[] = [];
    const made = await mapInSlices([...source.items, ...variables], (item) => {
      const key = keyOf(item);
      if (source.hasEmptyServices && isEmptyService(item) && known.has(key)) return known.get(key)!;
      const position = item.kind === 'route' ? positions.get(item.id)! : '';
      const make = (earlier: Content[]) =>
        this.contents.make(environmentId, item, position, earlier);
      // "No difference" would confirm a guessed secret, so only an editor's are compared.
      const given = mayTrySecrets(ctx) ? undefined : make([]);
      if (given?.sealed) return given;
      const versions = [live.get(key), draft.get(key), ...(pending.get(key) ?? [])];
      const content = make(versions.filter((version) => version !== undefined));
      if (content.sealed) sent.push(make([]));
      return content;
    });
    const needed = await this.contents.of(tx, await newVariablesFor(tx, environmentId, made));
    const incoming = byKey([...needed, ...made]);

    const kept = [...live.values()].filter(
      (each) => each.kind === 'variable' || !source.removes(each),
    );
    const result = [...new Map([...byKey(kept), ...incoming]).values()];
    const edits = await mapInSlices(editsBetween([...live.values()], result), (edit) => ({
      ...edit,
      replaced: live.get(keyOf(edit)),
      proposed: incoming.get(keyOf(edit)),
    }));
    const knownSecrets = mayTrySecrets(ctx) ? secretsKnownTo(ctx, this.contents.open(sent)) : [];
    return { edits, result, incoming, drafted: byKey(rows), knownSecrets };
  }

  /** Every error of the result, and the warnings about the incoming items. */
  async problemsOf(tx: Transaction, ctx: EnvironmentContext, plan: Plan, comingApps?: string[]) {
    const { problems } = await this.checker.check(tx, ctx.environment.id, plan.result, {
      comingApps,
      knownSecrets: plan.knownSecrets,
    });
    return concerning(plan.incoming.values(), problems);
  }

  /** Matching these lets the same file lead to the same open change, secrets and all. */
  private async pendingSecrets(tx: Transaction, environmentId: string) {
    const versions = await tx.rows<{ digest: string }>(
      `SELECT after AS digest FROM change_items item
       WHERE change_id IN (SELECT id FROM changes WHERE environment_id = $1 AND status = 'OPEN')
       AND (SELECT sealed FROM item_contents WHERE digest = item.after) IS NOT NULL`,
      [environmentId],
    );
    const pending = new Map<string, Content[]>();
    for (const content of await this.contents.of(tx, versions)) {
      pending.set(keyOf(content), [...(pending.get(keyOf(content)) ?? []), content]);
    }
    return pending;
  }
}
