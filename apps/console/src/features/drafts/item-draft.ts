import { useDebouncedValue } from '@mantine/hooks';
import { useState } from 'react';
import { ApiError } from '@/api/errors';
import { graphql, type ResultOf } from '@/api/graphql';
import { reloadQueries, useMutate, useQuery } from '@/api/hooks';
import { defineMessages } from '@/i18n/messages';
import { useScope } from '@/shell/scope';
import { useUnsavedGuard } from '@/ui/unsaved-guard';
import type { FieldPath, FieldProblem } from '../schema-form/problems';
import { useUnreadableInputs } from '../schema-form/unreadable';
import { type DraftItem, DraftItemFields, type ItemKind } from './items';

export const DraftItemQuery = graphql(
  `
    query DraftItem($environment: String!, $kind: ItemKind!, $id: String!) {
      draftItem(environment: $environment, kind: $kind, id: $id) {
        ...DraftItemFields
      }
    }
  `,
  [DraftItemFields],
);

const ValidateQuery = graphql(`
  query ValidateDraftItem($environment: String!, $input: DraftItemInput!) {
    validateDraftItem(environment: $environment, input: $input) {
      severity
      kind
      itemId
      subject
      path
      message
      suggestion
    }
  }
`);
const Save = graphql(`
  mutation SaveDraftItem($environment: String!, $input: DraftItemInput!) {
    saveDraftItem(environment: $environment, input: $input) {
      warnings {
        message
      }
    }
  }
`);

type ApiProblem = ResultOf<typeof ValidateQuery>['validateDraftItem'][number];

const useText = defineMessages({
  nameTaken: (id: string) => [
    `The name “${id}” is taken. Choose another.`,
    `名称“${id}”已被使用，请换一个。`,
  ],
});

const TYPING_PAUSE_MS = 400;

function toFieldProblem(problem: ApiProblem, own: boolean): FieldProblem {
  const path = problem.path as FieldPath;
  const message = [
    own ? undefined : `${problem.subject}:`,
    problem.message,
    problem.suggestion && `(${problem.suggestion})`,
  ];
  return {
    // The name has no field once the item is saved.
    path: own && path[0] !== 'id' ? path : [],
    message: message.filter(Boolean).join(' '),
  };
}

interface Start {
  kind: ItemKind;
  /** The saved item, unless this is a new one. */
  item: DraftItem | undefined;
  id: string;
  value: unknown;
}

/** An item being edited: its value, its problems as the agents' compiler sees them, and saving. */
export function useItemDraft(start: Start) {
  const { kind, item } = start;
  const { environment, denied } = useScope();
  const t = useText();
  const mutate = useMutate();
  // An edit remembers the revision that it began from, so that it cannot overwrite a newer one.
  const [edit, setEdit] = useState<{ value: unknown; revision: string | undefined }>();
  const [id, setId] = useState(start.id);
  const [triedSaving, setTriedSaving] = useState(false);
  const { reason: unreadable, report: reportUnreadable } = useUnreadableInputs();
  const value = edit ? edit.value : start.value;
  const dirty = id !== start.id || JSON.stringify(value) !== JSON.stringify(start.value);
  useUnsavedGuard(dirty || !!unreadable);

  const input = {
    kind,
    id: id.trim(),
    value: value ?? {},
    revision: item && edit ? edit.revision : item?.revision,
  };
  const [settled] = useDebouncedValue(JSON.stringify(input), TYPING_PAUSE_MS);
  // A form that has just been opened is not scolded for being empty.
  const checking = (item !== undefined || triedSaving) && input.id !== '' && !denied('EDIT');
  const check = useQuery(
    ValidateQuery,
    { environment, input: JSON.parse(settled) as typeof input },
    { pause: !checking },
  );
  const found = (severity: ApiProblem['severity']) =>
    (check.data?.validateDraftItem ?? [])
      .filter((problem) => problem.severity === severity)
      .map((problem) =>
        toFieldProblem(
          problem,
          !problem.itemId || (problem.kind === kind && problem.itemId === input.id),
        ),
      );

  return {
    id,
    setId,
    value,
    dirty,
    triedSaving,
    /** Why the text on the screen cannot be saved. */
    unreadable,
    reportUnreadable,
    setValue: (next: unknown) => setEdit({ value: next, revision: input.revision }),
    problems: found('ERROR'),
    warnings: found('WARNING'),
    /** Someone else has saved the item since this edit began. */
    overtaken: dirty && item !== undefined && input.revision !== item.revision,
    keepMine: () => setEdit({ value, revision: item?.revision }),
    takeTheirs: () => setEdit(undefined),
    async save() {
      setTriedSaving(true);
      if (input.id === '') return false;
      try {
        await mutate(Save, { environment, input });
      } catch (cause) {
        const code = cause instanceof ApiError ? cause.code : undefined;
        if (code === 'CONFLICT' || code === 'UNAUTHENTICATED') await reloadQueries();
        throw code === 'CONFLICT' && !item ? new Error(t.nameTaken(input.id)) : cause;
      }
      setEdit(undefined);
      return true;
    },
  };
}

export type ItemDraft = ReturnType<typeof useItemDraft>;
