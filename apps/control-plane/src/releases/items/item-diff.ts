import { Field, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { diffValues, formatPath } from '@portico/config';
import { Ctx, JsonScalar, Paged, type RequestContext } from '../../platform.js';
import { Contents, type Content } from './contents.js';
import { actionOf, ItemAction, type Edit } from './edit.js';
import { KindEnum, type Kind } from './item-key.js';
import { isSecret } from './item-secrets.js';

@ObjectType()
export class FieldDiff {
  @Field(() => String, { description: 'Such as `filters[1].args.rate`; empty for the whole item.' })
  path!: string;

  @Field(() => JsonScalar, { nullable: true })
  before?: unknown;

  @Field(() => JsonScalar, { nullable: true })
  after?: unknown;

  @Field(() => ItemAction)
  action!: ItemAction;
}

@ObjectType({ description: 'How one item differs. Secret values are never shown.' })
export class ItemDiff implements Edit {
  @Field(() => KindEnum)
  kind!: Kind;

  @Field(() => String)
  id!: string;

  before!: string | null;
  after!: string | null;
  /** The content of `after`, when it is only previewed and so not stored. */
  proposed?: Content;
  /** The content of `before`, when it has been loaded already. */
  replaced?: Content;
}

@ObjectType()
export class ItemDiffPage extends Paged(ItemDiff) {}

function fieldsBetween(before: Content, after: Content): FieldDiff[] {
  const changes = diffValues(before.value, after.value);
  if (before.secretId !== after.secretId) {
    const plain = changes.findIndex(({ path }) => path.join() === 'value');
    changes.push({
      ...(before.secretId && { before: '(secret)' }),
      ...(after.secretId && { after: '(new secret)' }),
      ...(plain < 0 ? {} : changes.splice(plain, 1)[0]),
      path: [isSecret(before) || isSecret(after) ? 'value' : 'secrets'],
    });
  }
  return changes.map((change) => ({
    ...change,
    path: formatPath(change.path),
    action: 'after' in change ? ('before' in change ? 'UPDATE' : 'ADD') : 'REMOVE',
  }));
}

@Resolver(() => ItemDiff)
export class ItemDiffResolver {
  constructor(private readonly contents: Contents) {}

  @ResolveField(() => ItemAction)
  action(@Parent() diff: ItemDiff): ItemAction {
    return actionOf(diff);
  }

  @ResolveField(() => JsonScalar, { nullable: true })
  async before(@Ctx() ctx: RequestContext, @Parent() diff: ItemDiff): Promise<unknown> {
    return (await this.sides(ctx, diff))[0]?.value;
  }

  @ResolveField(() => JsonScalar, { nullable: true })
  async after(@Ctx() ctx: RequestContext, @Parent() diff: ItemDiff): Promise<unknown> {
    return (await this.sides(ctx, diff))[1]?.value;
  }

  @ResolveField(() => [FieldDiff], { description: 'Empty unless the action is UPDATE.' })
  async fields(@Ctx() ctx: RequestContext, @Parent() diff: ItemDiff): Promise<FieldDiff[]> {
    const [before, after] = await this.sides(ctx, diff);
    return before && after ? fieldsBetween(before, after) : [];
  }

  @ResolveField(() => Boolean, { description: 'The route has another place among the routes.' })
  async moved(@Ctx() ctx: RequestContext, @Parent() diff: ItemDiff): Promise<boolean> {
    const [before, after] = await this.sides(ctx, diff);
    return !!before && !!after && before.position !== after.position;
  }

  private sides(ctx: RequestContext, { before, after, proposed, replaced }: ItemDiff) {
    return Promise.all([
      replaced ?? this.contents.batched(ctx, before),
      proposed ?? this.contents.batched(ctx, after),
    ]);
  }
}
