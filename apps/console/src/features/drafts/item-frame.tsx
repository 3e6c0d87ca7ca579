import { Button, Card, Group, Stack, TextInput } from '@mantine/core';
import { IconSearch } from '@tabler/icons-react';
import { type ReactNode, useRef } from 'react';
import { useQuery } from '@/api/hooks';
import { useCommonText } from '@/i18n/common';
import { useFormat } from '@/i18n/format';
import { defineMessages } from '@/i18n/messages';
import { useScope } from '@/shell/scope';
import { useSectionName } from '@/shell/sections';
import { ActionButton } from '@/ui/action-button';
import { useSubmit } from '@/ui/form';
import { useNavigateUnasked, useParams } from '@/ui/links';
import { notify } from '@/ui/notify';
import { Page } from '@/ui/page';
import { EmptyState, Loaded } from '@/ui/states';
import { Notice } from '@/ui/status';
import { useValidators } from '@/ui/validators';
import { ValueDiff } from '../diff/value-diff';
import { ProblemList } from '../schema-form/problems';
import { UnreadableContext } from '../schema-form/unreadable';
import { DraftItemQuery, type ItemDraft, useItemDraft } from './item-draft';
import { ItemMenu } from './item-menu';
import { type DraftItem, type ItemKind, itemPages, ItemState, useKindNames } from './items';

const useText = defineMessages({
  create: (kind: string) => [`New ${kind.toLowerCase()}`, `新建${kind}`],
  save: ['Save to draft', '保存到草稿'],
  saved: (id: string) => [`${id} is saved in the draft`, `${id} 已保存到草稿`],
  draftOnly: [
    'Saving changes the draft only. Agents get it when it is published.',
    '保存只会修改草稿，发布之后节点才会生效。',
  ],
  edited: (who: string, when: string) => [
    `Last saved by ${who}, ${when}.`,
    `最近由 ${who} 于${when}保存。`,
  ],
  missing: (id: string) => [`The draft has no ${id}`, `草稿中没有 ${id}`],
  overtaken: (who: string) => [
    `${who} saved this while you were editing`,
    `在您编辑期间，${who} 保存了此项`,
  ],
  theirs: ['Theirs', '对方的版本'],
  mine: ['Yours', '您的版本'],
  keepMine: ['Keep mine', '保留我的版本'],
  takeTheirs: ['Take theirs', '使用对方的版本'],
  behind: [
    'A release has changed this item since it was edited. Check it and save it again.',
    '此项在编辑之后被某次发布修改过，请检查并重新保存。',
  ],
});

/** Notices a colleague's save while the editor is open. */
const RECHECK_MS = 10_000;

export interface EditorContext {
  draft: ItemDraft;
  item: DraftItem | undefined;
}

export function IdField({ draft, item, placeholder }: EditorContext & { placeholder: string }) {
  const common = useCommonText();
  const { required } = useValidators();
  if (item) return null;
  return (
    <TextInput
      label={common.name}
      withAsterisk
      autoFocus
      placeholder={placeholder}
      value={draft.id}
      error={draft.triedSaving && required(draft.id)}
      onChange={(event) => draft.setId(event.currentTarget.value)}
    />
  );
}

function Overtaken({ draft, item }: { draft: ItemDraft; item: DraftItem }) {
  const t = useText();
  return (
    <Notice tone="warn" title={t.overtaken(item.updatedBy)}>
      <Stack gap="xs" mt={4}>
        <Card padding={0}>
          <ValueDiff before={item.value} after={draft.value} labels={[t.theirs, t.mine]} />
        </Card>
        <Group gap="xs">
          <Button size="xs" variant="default" onClick={draft.keepMine}>
            {t.keepMine}
          </Button>
          <Button size="xs" variant="default" onClick={draft.takeTheirs}>
            {t.takeTheirs}
          </Button>
        </Group>
      </Stack>
    </Notice>
  );
}

interface ItemFrameProps {
  kind: ItemKind;
  /** The value that a new item starts with. */
  blank: unknown;
  /** The editor stays open after saving, instead of returning to the list. */
  stay?: boolean;
  /** More buttons, for an item that is saved. */
  actions?: (item: DraftItem) => ReactNode;
  children: (context: EditorContext) => ReactNode;
}

function OpenItem(
  props: ItemFrameProps & { item: DraftItem | undefined; id: string; value: unknown },
) {
  const { kind, item, id, stay, children } = props;
  const t = useText();
  const format = useFormat();
  const kindName = useKindNames()[kind];
  const { denied } = useScope();
  const goOn = useNavigateUnasked();
  const draft = useItemDraft(props);
  const pages = itemPages[kind];
  const submit = useSubmit(async () => {
    if (!(await draft.save())) return;
    notify(t.saved(draft.id));
    if (!stay) goOn(pages.list, { tab: kind === 'VARIABLE' ? 'variables' : null });
    else if (!item) goOn(pages.editor, { id: draft.id.trim() });
  });

  const actions = (
    <>
      {item && <ItemMenu item={item} />}
      {item && props.actions?.(item)}
      <ActionButton
        loading={submit.busy}
        denied={denied('EDIT') || draft.unreadable}
        onClick={submit.onSubmit}
      >
        {t.save}
      </ActionButton>
    </>
  );
  return (
    <Page
      title={id || t.create(kindName)}
      description={item ? t.edited(item.updatedBy, format.relative(item.updatedAt)) : t.draftOnly}
      badge={item && <ItemState state={item.state} />}
      parent={{ to: pages.list, label: useSectionName(pages.list) }}
      actions={actions}
    >
      {item && draft.overtaken ? <Overtaken draft={draft} item={item} /> : submit.notice}
      {item?.behindLive && <Notice tone="warn">{t.behind}</Notice>}
      <ProblemList tone="warn" problems={draft.warnings} />
      <UnreadableContext value={draft.reportUnreadable}>
        {children({ draft, item })}
      </UnreadableContext>
    </Page>
  );
}

/** Opens the item that the address names (`id`), a copy of one (`copy`), or a new one. */
export function ItemFrame(props: ItemFrameProps) {
  const { kind, blank } = props;
  const t = useText();
  const { id, copy } = useParams();
  const source = id ?? copy;
  const query = useQuery(
    DraftItemQuery,
    { environment: useScope().environment, kind, id: source ?? '' },
    { pause: !source, every: id ? RECHECK_MS : undefined },
  );
  // If a colleague deletes the item, the editor stays open and saving creates it anew.
  const lastSeen = useRef<DraftItem>(undefined);
  lastSeen.current = query.data?.draftItem ?? lastSeen.current;
  if (!source) return <OpenItem {...props} item={undefined} id="" value={blank} />;
  return (
    <Loaded query={query}>
      {({ draftItem }) => {
        // A policy exists, with its defaults, before it is first saved.
        if (!lastSeen.current && kind !== 'POLICY')
          return <EmptyState icon={IconSearch} title={t.missing(source)} />;
        return (
          <OpenItem
            {...props}
            item={(id && draftItem) || undefined}
            id={id ?? ''}
            value={lastSeen.current?.value ?? blank}
          />
        );
      }}
    </Loaded>
  );
}
