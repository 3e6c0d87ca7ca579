import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { findApp } from '../apps/apps.js';
import { editsOfChange, findChange } from '../changes/change.entity.js';
import { RequestShapes } from '../metrics/request-shapes.js';
import {
  conflict,
  Database,
  pageOf,
  type EnvironmentContext,
  type Transaction,
} from '../platform.js';
import { currentNumber, itemsOfRelease } from '../releases/history.js';
import { Contents, inRouteOrder, type Content } from '../releases/items/contents.js';
import { applyEdits, digestsOf, type ItemVersion } from '../releases/items/edit.js';
import { concerning, mostImportant, type ItemProblem } from '../releases/items/item-problem.js';
import { secretsKnownTo } from '../releases/items/withhold-secrets.js';
import { ReleaseChecker } from '../releases/release-checker.js';
import type { VersionArgs } from '../transfer/transfer.types.js';
import { Versions } from '../transfer/versions.js';
import { describeApp, routesOfApp } from './app-description.js';
import { explain } from './explain.js';
import {
  CallEffect,
  type AppRoutesArgs,
  type ChangeImpact,
  type ExplainArgs,
  type ImpactArgs,
} from './impact.types.js';
import { replay } from './replay.js';
import { outlineRoutes, type Outlines } from './route-outlines.js';

interface Outlined {
  release: number | null;
  contents: Content[];
  outlines: Outlines;
}

const gravity = Object.keys(CallEffect);

async function pendingEdits(tx: Transaction, environmentId: string, number: number) {
  const change = await findChange(tx, environmentId, number);
  if (change.status !== 'OPEN') {
    throw conflict(
      `Change ${number} is ${change.status.toLowerCase()}; only an open one can be previewed.`,
    );
  }
  return editsOfChange(tx, change);
}

/** Answers "what would happen" from the config alone, without running or calling any of it. */
@Injectable()
export class Impact {
  /** Pages ask again and again, and a release never changes. */
  private readonly recent = new LRUCache<string, Outlined>({
    maxSize: 100_000,
    sizeCalculation: ({ contents }) => contents.length + 1000,
    ttl: 60_000,
    ttlAutopurge: true,
  });

  constructor(
    private readonly db: Database,
    private readonly contents: Contents,
    private readonly versions: Versions,
    private readonly checker: ReleaseChecker,
    private readonly shapes: RequestShapes,
  ) {}

  async ofChange(ctx: EnvironmentContext, args: ImpactArgs): Promise<ChangeImpact> {
    const environmentId = ctx.environment.id;
    const { shapes, edits, live, contents } = await this.db.inTenant(ctx, async (tx) => {
      const edits = await pendingEdits(tx, environmentId, args.number);
      const shapes = await this.shapes.recent(tx, environmentId);
      const live = shapes.length > 0 ? await itemsOfRelease(tx, environmentId) : [];
      const digests = [...live.map(({ digest }) => digest), ...digestsOf(edits, 'after')];
      return { shapes, edits, live, contents: await this.contents.load(tx, digests) };
    });
    const outline = (items: ItemVersion[]) =>
      outlineRoutes(inRouteOrder(items.map(({ digest }) => contents.get(digest)!)));
    const affected = await replay(
      shapes,
      await outline(live),
      await outline(applyEdits(live, edits)),
    );
    affected.sort(
      (a, b) => gravity.indexOf(a.effect) - gravity.indexOf(b.effect) || b.calls - a.calls,
    );
    return { sampled: shapes.length, affected: pageOf(affected, args) };
  }

  /** Every error, and the warnings about the change's own items. */
  problemsOfChange(ctx: EnvironmentContext, number: number): Promise<ItemProblem[]> {
    return this.db.inTenant(ctx, async (tx) => {
      const edits = await pendingEdits(tx, ctx.environment.id, number);
      const problems = await this.checker.problems(
        tx,
        ctx.environment.id,
        edits,
        secretsKnownTo(ctx),
      );
      return mostImportant(concerning(edits, problems));
    });
  }

  async explain(ctx: EnvironmentContext, args: ExplainArgs) {
    return explain((await this.outline(ctx, args)).outlines, args);
  }

  async routesOfApp(ctx: EnvironmentContext, args: AppRoutesArgs) {
    const { contents, outlines } = await this.outline(ctx);
    const ids = new Set(routesOfApp(outlines, args.appId).map(({ route }) => route.id));
    return pageOf(
      contents.filter(({ kind, id }) => kind === 'route' && ids.has(id)),
      args,
    );
  }

  async describeApp(ctx: EnvironmentContext, appId: string) {
    const { environment } = ctx;
    const app = await this.db.inTenant(ctx, (tx) => findApp(tx, { environment, appId }));
    const { outlines, release } = await this.outline(ctx);
    return describeApp(outlines, app, `${environment.name}-${release ?? 0}`);
  }

  private async outline(
    ctx: EnvironmentContext,
    args: Partial<VersionArgs> = {},
  ): Promise<Outlined> {
    const { id } = ctx.environment;
    const number = args.release ?? (await this.db.inTenant(ctx, (tx) => currentNumber(tx, id)));
    const known = args.draft ? undefined : this.recent.get(`${id} ${number}`);
    if (known) return known;
    const version = await this.versions.load(ctx, args);
    const outlined = { ...version, outlines: await outlineRoutes(version.contents) };
    if (version.release) this.recent.set(`${id} ${version.release}`, outlined);
    return outlined;
  }
}
