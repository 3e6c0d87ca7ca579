import { Injectable } from '@nestjs/common';
import { generateKeyBetween } from 'fractional-indexing';
import { isRecord } from '@portico/config';
import { badInput, conflict, Database, notFound, paginate } from '../platform.js';
import type { EnvironmentContext, Page, Transaction } from '../platform.js';
import { digestInRelease } from '../releases/history.js';
import { Contents, searchTextOf, type Content } from '../releases/items/contents.js';
import { nameOf, type ItemKey } from '../releases/items/item-key.js';
import { refuseErrors, type ItemProblem } from '../releases/items/item-problem.js';
import { withEnvironmentLocked } from '../releases/items/lock.js';
import { secretsKnownTo } from '../releases/items/withhold-secrets.js';
import { DraftChecker } from './draft-checker.js';
import { STATE_SQL, type DraftItem } from './draft-item.entity.js';
import { draftQuery, findDraftItem, requireDraftItem } from './draft-rows.js';
import { DraftWriter, type DraftWrite } from './draft-writer.js';
import type {
  DraftItemInput,
  DraftListArgs,
  MoveArgs,
  ResetArgs,
  RevisionArgs,
} from './drafts.args.js';

function requireRevision(key: ItemKey, row: DraftItem | undefined, seen?: string | null): void {
  if (seen ? seen === row?.revision : !row?.digest) return;
  const details = { revision: row?.revision ?? null };
  if (!row) throw conflict(`Someone has deleted ${nameOf(key)} since you loaded it.`, details);
  const message = seen
    ? `${row.updatedBy} has changed ${nameOf(key)} since you loaded it. Load it again and repeat your edit.`
    : `The ${nameOf(key)} exists already. To edit it, give its revision.`;
  throw conflict(message, details);
}

/** A route may be given as it stands in a file, with its id. */
function valueOf({ kind, id, value }: DraftItemInput): unknown {
  if (kind !== 'route' || !isRecord(value)) return value;
  const { id: written = id, ...rest } = value;
  if (String(written) === id) return rest;
  throw badInput(`The route's id is "${id}", but its value says "${String(written)}".`, 'value');
}

@Injectable()
export class Drafts {
  constructor(
    private readonly db: Database,
    private readonly contents: Contents,
    private readonly checker: DraftChecker,
    private readonly writer: DraftWriter,
  ) {}

  list(ctx: EnvironmentContext, args: DraftListArgs): Promise<Page<DraftItem>> {
    const { kind, states, search } = args;
    return this.db.inTenant(ctx, (tx) => {
      const query = draftQuery(tx, ctx.environment.id);
      if (kind) query.andWhere('item.kind = :kind', { kind });
      if (states) query.andWhere(`${STATE_SQL} = ANY(:states)`, { states });
      if (search) {
        // Row-level security would keep a lookup by coalesce(…) from using the index.
        const text = `coalesce(${searchTextOf('item.digest')}, ${searchTextOf('item.live_digest')})`;
        query.andWhere(`strpos(${text}, :search) > 0`, { search: search.toLowerCase() });
      }
      return paginate(query, args, { by: ['item.kind', 'item.position', 'item.id'] });
    });
  }

  find(ctx: EnvironmentContext, key: ItemKey): Promise<DraftItem | undefined> {
    return this.db.inTenant(ctx, (tx) => findDraftItem(tx, ctx.environment.id, key));
  }

  validate(ctx: EnvironmentContext, input: DraftItemInput): Promise<ItemProblem[]> {
    const environmentId = ctx.environment.id;
    return this.db.inTenant(ctx, async (tx) => {
      const row = await findDraftItem(tx, environmentId, input);
      const content = await this.contentOf(tx, environmentId, input, row);
      return this.problemsOf(tx, ctx, input, content);
    });
  }

  save(ctx: EnvironmentContext, input: DraftItemInput) {
    const environmentId = ctx.environment.id;
    return withEnvironmentLocked(this.db, ctx, async (tx) => {
      const row = await findDraftItem(tx, environmentId, input);
      requireRevision(input, row, input.revision);
      const content = await this.contentOf(tx, environmentId, input, row);
      const warnings = await this.problemsOf(tx, ctx, input, content);
      refuseErrors(`The ${nameOf(input)} was not saved`, warnings);
      const item = await this.commit(tx, ctx, 'draft.save', { key: input, row, content });
      return { item: item!, warnings };
    });
  }

  delete(ctx: EnvironmentContext, key: RevisionArgs): Promise<DraftItem | undefined> {
    return withEnvironmentLocked(this.db, ctx, async (tx) => {
      const row = await requireDraftItem(tx, ctx.environment.id, key);
      requireRevision(key, row, key.revision);
      return this.commit(tx, ctx, 'draft.delete', { key, row, content: undefined });
    });
  }

  reset(ctx: EnvironmentContext, key: ResetArgs): Promise<DraftItem | undefined> {
    const environmentId = ctx.environment.id;
    const release = key.release ?? undefined;
    return withEnvironmentLocked(this.db, ctx, async (tx) => {
      const row = await findDraftItem(tx, environmentId, key);
      if (!row && release === undefined) throw notFound(`${nameOf(key)} in the draft`);
      requireRevision(key, row, key.revision);
      const digest =
        release === undefined
          ? row!.liveDigest
          : await digestInRelease(tx, environmentId, release, key);
      if (release !== undefined && !digest) throw notFound(`${nameOf(key)} in release ${release}`);
      const [content] = await this.contents.of(tx, [{ digest }]);
      return this.commit(tx, ctx, 'draft.reset', { key, row, content });
    });
  }

  move(ctx: EnvironmentContext, { id, before }: MoveArgs): Promise<DraftItem | undefined> {
    const environmentId = ctx.environment.id;
    const key = { kind: 'route', id } as const;
    return withEnvironmentLocked(this.db, ctx, async (tx) => {
      const row = await requireDraftItem(tx, environmentId, key);
      const [current] = await this.contents.of(tx, [row]);
      if (!current || row.behindLive)
        throw conflict(`Save or reset ${nameOf(key)} before moving it.`);
      const next = before
        ? await requireDraftItem(tx, environmentId, { ...key, id: before })
        : null;
      const previous = await this.lastPosition(tx, environmentId, next?.position);
      if (before === id || previous === row.position) return row;
      const position = generateKeyBetween(previous, next?.position);
      const content = this.contents.make(environmentId, current, position, [current]);
      return this.commit(tx, ctx, 'draft.move', { key, row, content });
    });
  }

  private problemsOf(
    tx: Transaction,
    ctx: EnvironmentContext,
    input: DraftItemInput,
    content: Content,
  ) {
    const environmentId = ctx.environment.id;
    const given = this.contents.make(environmentId, { ...input, value: valueOf(input) }, '', []);
    const known = secretsKnownTo(ctx, this.contents.open([given]));
    return this.checker.problemsOf(tx, environmentId, content, known);
  }

  private async contentOf(
    tx: Transaction,
    environmentId: string,
    input: DraftItemInput,
    row: DraftItem | undefined,
  ): Promise<Content> {
    const { kind, id } = input;
    const digests = row ? [row.digest, row.liveDigest] : [];
    const known = await this.contents.load(tx, digests);
    const earlier = digests.flatMap((digest) => known.get(digest ?? '') ?? []);
    const isNewRoute = kind === 'route' && !row;
    const position = isNewRoute
      ? generateKeyBetween(await this.lastPosition(tx, environmentId), null)
      : (row?.position ?? '');
    return this.contents.make(
      environmentId,
      { kind, id, value: valueOf(input) },
      position,
      earlier,
    );
  }

  private async lastPosition(tx: Transaction, environmentId: string, below?: string) {
    const [last] = await tx.rows<{ position: string }>(
      `SELECT position FROM draft_items WHERE environment_id = $1 AND kind = 'route'
       AND ($2::text IS NULL OR position < $2) ORDER BY position DESC LIMIT 1`,
      [environmentId, below],
    );
    return last?.position;
  }

  private async commit(
    tx: Transaction,
    ctx: EnvironmentContext,
    action: string,
    write: DraftWrite,
  ) {
    const { environment } = ctx;
    const { key, row, content } = write;
    if (!content) {
      const broken = await this.checker.problemsWithout(
        tx,
        environment.id,
        key,
        secretsKnownTo(ctx),
      );
      refuseErrors(`The ${nameOf(key)} is in use`, broken);
    }
    const [before] = await this.contents.of(tx, row ? [row] : []);
    await this.writer.write(tx, environment.id, [write]);
    const target = { type: key.kind, id: key.id };
    await tx.audit({ action, target, environment, before: before?.value, after: content?.value });
    return findDraftItem(tx, environment.id, key);
  }
}
