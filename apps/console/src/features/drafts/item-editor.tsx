import { Grid, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { defineMessages } from '@/i18n/messages';
import { CodeEditor } from '@/ui/code-editor';
import { Section } from '@/ui/page';
import { Notice } from '@/ui/status';
import { useYamlText } from '../schema-form/yaml-text';
import type { ItemDraft } from './item-draft';

const useText = defineMessages({
  about: [
    'The same item, as in a config file. Edit either side.',
    '与配置文件中的写法相同，两侧均可编辑。',
  ],
});

export function YamlPane({ draft }: { draft: ItemDraft }) {
  const t = useText();
  const { text, error, setText } = useYamlText(draft.value, draft.setValue);
  return (
    <Section title="YAML" description={t.about}>
      <CodeEditor label="YAML" value={text} onChange={setText} />
      {error && <Notice tone="bad">{error}</Notice>}
    </Section>
  );
}

/** An item's form, with its YAML beside it and in step with it. */
export function FormAndYaml({ draft, children }: { draft: ItemDraft; children: ReactNode }) {
  return (
    <Grid gap="lg">
      <Grid.Col span={{ base: 12, lg: 7 }}>
        <Stack gap="lg">{children}</Stack>
      </Grid.Col>
      <Grid.Col span={{ base: 12, lg: 5 }}>
        <div style={{ position: 'sticky', top: 76 }}>
          <YamlPane draft={draft} />
        </div>
      </Grid.Col>
    </Grid>
  );
}
