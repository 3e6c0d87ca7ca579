import type { ReactNode } from 'react';
import { defineMessages } from '@/i18n/messages';
import { Section } from '@/ui/page';
import { LoadingState } from '@/ui/states';
import { Notice } from '@/ui/status';
import { asRecord } from '../schema-form/json-schema';
import { ObjectFields } from '../schema-form/schema-field';
import { useItemSchema } from './catalog';
import { FormAndYaml } from './item-editor';
import { IdField, ItemFrame } from './item-frame';
import type { ItemKind } from './items';

const useText = defineMessages({
  secret: [
    'The saved value is secret and not shown. Leave it empty to keep it.',
    '已保存的值是保密的，不会显示。留空即可保留。',
  ],
});

interface SchemaEditorProps {
  kind: ItemKind;
  blank: unknown;
  exampleId: string;
  /** The fields that are shown before "more settings" is opened. */
  main: string[];
  children?: ReactNode;
}

/** The editor of a kind whose whole form comes from its schema. */
export function SchemaEditor({ kind, blank, exampleId, main, children }: SchemaEditorProps) {
  const t = useText();
  const schema = useItemSchema(kind);
  return (
    <ItemFrame kind={kind} blank={blank}>
      {({ draft, item }) => (
        <FormAndYaml draft={draft}>
          <Section>
            <IdField draft={draft} item={item} placeholder={exampleId} />
            {asRecord(item?.value).secret === true && <Notice tone="info">{t.secret}</Notice>}
            {schema ? (
              <ObjectFields
                schema={schema}
                main={main}
                value={draft.value}
                onChange={draft.setValue}
                problems={draft.problems}
              />
            ) : (
              <LoadingState />
            )}
          </Section>
          {children}
        </FormAndYaml>
      )}
    </ItemFrame>
  );
}
