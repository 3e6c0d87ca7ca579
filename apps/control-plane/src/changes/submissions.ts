import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { findDraftItems, newVariablesFor, unpublishedItems } from '../drafts/draft-rows.js';
import { badInput, conflict, Database, notFound, Quotas } from '../platform.js';
import type { EnvironmentContext, Transaction } from '../platform.js';
import { Contents } from '../releases/items/contents.js';
import { countEdits, digestsOf, summarizeEdits, type Edit } from '../releases/items/edit.js';
import {
  byKey,
  compareKeys,
  keyOf,
  nameOf,
  nameSome,
  type ItemKey,
} from '../releases/items/item-key.js';
import { refuseErrors } from '../releases/items/item-problem.js';
import { withEnvironmentLocked } from '../releases/items/lock.js';
import { secretsKnownTo } from '../releases/items/withhold-secrets.js';
import { ReleaseChecker } from '../releases/release-checker.js';
import { draftEditorsOf } from './authors.js';
import { record, UNSCHEDULED } from './change-events.js';
import { requireAllowed } from './change-rules.js';
import { Change, editsOfChange, findChange, type ChangeSource } from './change.entity.js';
import {
  checkWording,
  type ChangeInput,
  type OfflineArgs,
  type UpdateArgs,
} from './changes.args.js';
import { Publisher } from './publisher.js';

export interface Proposal {
  source: ChangeSource;
  title?: string | null;
  description?: string | null;
  /** Checked already, against the current release. */
  edits: Edit[];
  /** Those who wrote the edits elsewhere than in this environment's draft. */
  authorIds?: string[];
}

async function authorsOf(
  tx: Transaction,
  ctx: EnvironmentContext,
  edits: Edit[],
  known: string[] = [],
) {
  const editors = await draftEditorsOf(tx, ctx.environment.id, edits);
  return [...new Set([...known, ctx.actor.userId, ...editors])];
}

function digestOf(edits: readonly Edit[]): string {
  const steps = edits.map(({ before, after }) => `${before}>${after}`).sort();
  return createHash('sha256').update(steps.join()).digest('base64url');
}

function titleOf({ title, source, edits }: Proposal): string {
  const { added, removed } = countEdits(edits);
  let verb = added === edits.length ? 'Add' : 'Update';
  if (removed === edits.length) verb = source === 'OFFLINE' ? 'Take offline' : 'Remove';
  return title?.trim() ?? `${verb} ${nameSome(edits)}`;
}

/** Creates changes and replaces their contents. */
@Injectable()
export class Submissions {
  constructor(
    private readonly db: Database,
    private readonly contents: Contents,
    private readonly checker: ReleaseChecker,
    private readonly publisher: Publisher,
    private readonly quotas: Quotas,
  ) {}

  submit(ctx: EnvironmentContext, input: ChangeInput): Promise<Change> {
    checkWording(input);
    return withEnvironmentLocked(this.db, ctx, async (tx) => {
      const edits = await this.editsFromDraft(tx, ctx, input.items);
      return this.create(tx, ctx, { ...input, source: 'DRAFT', edits });
    });
  }

  takeOffline(ctx: EnvironmentContext, { items, title }: OfflineArgs): Promise<Change> {
    checkWording({ title });
    return withEnvironmentLocked(this.db, ctx, async (tx) => {
      const edits = await this.editsToTakeOffline(tx, ctx, items);
      const change = await this.create(tx, ctx, { source: 'OFFLINE', title, edits });
      return this.publisher.publishIfApproved(tx, ctx, change);
    });
  }

  update(ctx: EnvironmentContext, { number, input }: UpdateArgs): Promise<Change> {
    checkWording(input);
    return withEnvironmentLocked(this.db, ctx, async (tx) => {
      const change = await findChange(tx, ctx.environment.id, number);
      await requireAllowed(tx, ctx, 'update', change);
      const earlier = await editsOfChange(tx, change);
      const edits = await this.editsAfterUpdate(tx, ctx, change, earlier, input.items);
      const before = { title: change.title, ...summarizeEdits(earlier) };
      await tx.rows('DELETE FROM change_items WHERE change_id = $1', [change.id]);
      await this.storeEdits(tx, change, edits);
      await record(tx, change, {
        type: 'UPDATED',
        set: {
          title: input.title?.trim() ?? change.title,
          description: input.description ?? change.description,
          status: 'OPEN',
          revision: change.revision + 1,
          digest: digestOf(edits),
          counts: countEdits(edits),
          authorIds: await authorsOf(tx, ctx, edits, change.authorIds),
          ...UNSCHEDULED,
        },
      });
      await this.finish(tx, ctx, change, 'change.update', edits, before);
      return change;
    });
  }

  /** An open change with the very same edits is returned instead, so that a retry adds nothing. */
  async create(tx: Transaction, ctx: EnvironmentContext, proposal: Proposal): Promise<Change> {
    const { source, edits } = proposal;
    const environmentId = ctx.environment.id;
    const identity = { environmentId, source, status: 'OPEN', digest: digestOf(edits) } as const;
    const same = await tx.manager.findOneBy(Change, identity);
    if (same) return same;

    const number = ((await tx.manager.maximum(Change, 'number', { environmentId })) ?? 0) + 1;
    await tx.manager.insert(Change, {
      ...identity,
      number,
      title: titleOf(proposal),
      description: proposal.description ?? '',
      revision: 1,
      counts: countEdits(edits),
      author: ctx.actor.name,
      authorIds: await authorsOf(tx, ctx, edits, proposal.authorIds),
    });
    const change = await findChange(tx, environmentId, number);
    await this.storeEdits(tx, change, edits);
    await record(tx, change, { type: 'SUBMITTED' });
    await this.finish(tx, ctx, change, 'change.submit', edits);
    return change;
  }

  private async finish(
    tx: Transaction,
    { environment }: EnvironmentContext,
    { number, title }: Change,
    action: string,
    edits: Edit[],
    before?: unknown,
  ): Promise<void> {
    await this.quotas.enforce(tx, 'openChanges', () =>
      tx.manager.countBy(Change, { status: 'OPEN' }),
    );
    const target = { type: 'change', id: String(number) };
    await tx.audit({
      action,
      target,
      environment,
      before,
      after: { title, ...summarizeEdits(edits) },
    });
  }

  private async storeEdits(tx: Transaction, change: Change, edits: Edit[]): Promise<void> {
    const columns = (['kind', 'id', 'before', 'after'] as const).map((name) =>
      edits.map((edit) => edit[name]),
    );
    await tx.rows(
      `INSERT INTO change_items (change_id, kind, item_id, before, after)
       SELECT $1, * FROM unnest($2::text[], $3::text[], $4::text[], $5::text[])`,
      [change.id, ...columns],
    );
    await this.contents.freeze(tx, digestsOf(edits, 'after'));
  }

  private async editsAfterUpdate(
    tx: Transaction,
    ctx: EnvironmentContext,
    { source, environmentId, number }: Change,
    earlier: Edit[],
    chosen: ItemKey[] | null | undefined,
  ): Promise<Edit[]> {
    if (source === 'OFFLINE') return this.editsToTakeOffline(tx, ctx, chosen ?? earlier);
    const rows = await findDraftItems(tx, environmentId, earlier);
    if (source === 'DRAFT') {
      const stillEdited = earlier.filter((edit) => {
        const row = rows.get(keyOf(edit));
        return row && row.state !== 'LIVE';
      });
      return this.editsFromDraft(tx, ctx, chosen ?? stillEdited);
    }
    const isCurrent = (edit: Edit) => (rows.get(keyOf(edit))?.liveDigest ?? null) === edit.before;
    if (chosen || !earlier.every(isCurrent)) {
      throw conflict(
        `Change ${number} was not made from the draft. Repeat the ${source.toLowerCase()} instead.`,
      );
    }
    return earlier;
  }

  private async editsFromDraft(tx: Transaction, ctx: EnvironmentContext, keys?: ItemKey[] | null) {
    const environmentId = ctx.environment.id;
    const chosen = keys
      ? await this.chosenItems(tx, environmentId, keys)
      : await unpublishedItems(tx, environmentId);
    const behind = chosen.filter(({ behindLive }) => behindLive);
    if (behind.length > 0) {
      throw conflict(
        `A release has changed ${nameSome(behind)} since the draft was edited. ` +
          'Compare with what is live, then save again or reset.',
      );
    }
    const variables = await newVariablesFor(tx, environmentId, await this.contents.of(tx, chosen));
    const edits = [...byKey([...chosen, ...variables]).values()].map(({ edit }) => edit);
    return this.checked(tx, ctx, edits);
  }

  private async chosenItems(tx: Transaction, environmentId: string, keys: ItemKey[]) {
    const rows = await findDraftItems(tx, environmentId, keys);
    return keys.map((key) => {
      const row = rows.get(keyOf(key));
      if (!row) throw notFound(`${nameOf(key)} in the draft`);
      if (row.state === 'LIVE') throw badInput(`The ${nameOf(key)} is live as drafted.`, 'items');
      return row;
    });
  }

  private async editsToTakeOffline(tx: Transaction, ctx: EnvironmentContext, keys: ItemKey[]) {
    const rows = await findDraftItems(tx, ctx.environment.id, keys);
    const edits = [...byKey(keys)].map(([key, { kind, id }]) => {
      const before = rows.get(key)?.liveDigest;
      if (!before) throw notFound(`live ${nameOf({ kind, id })}`);
      return { kind, id, before, after: null };
    });
    return this.checked(tx, ctx, edits);
  }

  private async checked(tx: Transaction, ctx: EnvironmentContext, edits: Edit[]): Promise<Edit[]> {
    if (edits.length === 0) throw badInput('There is nothing to submit.', 'items');
    const { problems } = await this.checker.check(tx, ctx.environment.id, edits, {
      knownSecrets: secretsKnownTo(ctx),
    });
    refuseErrors('The release would not be valid with just these items', problems);
    return edits.sort(compareKeys);
  }
}
