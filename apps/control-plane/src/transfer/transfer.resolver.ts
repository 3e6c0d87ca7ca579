import { Args, Int, Mutation, Parent, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { Allow, badInput, Ctx, type EnvironmentContext } from '../platform.js';
import { ItemDiff } from '../releases/items/item-diff.js';
import { Exports } from './exports.js';
import { Imports } from './imports.js';
import { inBatches } from './in-batches.js';
import { Promotions } from './promotions.js';
import {
  ApplyArgs,
  ConfigExport,
  ExportArgs,
  ImportArgs,
  ImportToDraftArgs,
  PromoteArgs,
  PromotionArgs,
  Transfer,
  TransferPreview,
} from './transfer.types.js';

@Resolver(() => TransferPreview)
export class TransferResolver {
  constructor(
    private readonly imports: Imports,
    private readonly promotions: Promotions,
    private readonly exports: Exports,
  ) {}

  @Allow('VIEW')
  @Query(() => TransferPreview, { description: 'What `applyConfig` would do. It changes nothing.' })
  previewImport(@Ctx() ctx: EnvironmentContext, @Args() { input }: ImportArgs) {
    return this.imports.preview(ctx, input);
  }

  @Allow('SUBMIT')
  @Mutation(() => Transfer, {
    description: 'Submits the difference between a file and the current release. Needs EDIT too.',
  })
  applyConfig(@Ctx() ctx: EnvironmentContext, @Args() args: ApplyArgs) {
    return this.imports.apply(ctx, args);
  }

  @Allow('EDIT')
  @Mutation(() => TransferPreview, { description: "Puts a file's items into the draft." })
  importToDraft(@Ctx() ctx: EnvironmentContext, @Args() args: ImportToDraftArgs) {
    return this.imports.toDraft(ctx, args);
  }

  @Allow('VIEW')
  @Query(() => TransferPreview, { description: 'What `promote` would do. It changes nothing.' })
  previewPromotion(@Ctx() ctx: EnvironmentContext, @Args() args: PromotionArgs) {
    return this.promotions.preview(ctx, args);
  }

  @Allow('SUBMIT')
  @Mutation(() => Transfer, {
    description: "Submits another environment's items here. Variables and secrets are not copied.",
  })
  promote(@Ctx() ctx: EnvironmentContext, @Args() args: PromoteArgs) {
    return this.promotions.promote(ctx, args);
  }

  @Allow('VIEW')
  @Query(() => ConfigExport)
  exportConfig(@Ctx() ctx: EnvironmentContext, @Args() args: ExportArgs) {
    return this.exports.write(ctx, args);
  }

  @ResolveField(() => [ItemDiff], { description: 'Not paged, as each page would repeat the work.' })
  items(
    @Parent() { items }: TransferPreview,
    @Args('limit', { type: () => Int, nullable: true }) limit?: number | null,
  ): Promise<ItemDiff>[] {
    if (limit && limit < 0) throw badInput('The limit cannot be negative.', 'limit');
    return inBatches(items.slice(0, limit ?? undefined));
  }
}
