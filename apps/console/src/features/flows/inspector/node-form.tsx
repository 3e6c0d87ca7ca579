import { Group, MultiSelect, Select, Stack, Tabs } from '@mantine/core';
import { useCommonText } from '@/i18n/common';
import { defineMessages } from '@/i18n/messages';
import { HTTP_METHODS } from '@/ui/http-text';
import { asRecord, orAbsent, partOf } from '../../schema-form/json-schema';
import { errorText, problemsOutside } from '../../schema-form/problems';
import { type Field, type FieldProps, fieldsOf } from '../../schema-form/field';
import { ObjectFields } from '../../schema-form/schema-field';
import { afterOf, kindOf, splitRequestLine } from '../model/nodes';
import { Conditions, Loop } from './control-fields';
import { ExpressionInput } from './expression-input';
import { MappingTable } from './mapping-table';
import { ScriptField } from './script-field';

const useMappingText = defineMessages({
  query: ['Query', '查询参数'],
  headers: ['Headers', '请求头'],
  replyHeaders: ['Headers', '响应头'],
  body: ['Body', '内容'],
  overwrites: [
    'The members of the object that it returns overwrite those of the body.',
    '返回对象的成员会覆盖内容中的同名成员。',
  ],
});

const useText = defineMessages({
  request: ['Request', '请求'],
  result: ['Result', '结果'],
  reply: ['Reply', '响应'],
  control: ['Control', '流程控制'],
  options: ['Options', '选项'],
  method: ['Method', '方法'],
  urlHint: [
    'Put references in braces: /orders/{input.query.id}',
    '引用写在花括号中：/orders/{input.query.id}',
  ],
  after: ['Runs after', '在这些节点之后执行'],
  when: ['Run only if', '执行条件'],
  replaces: ['What it returns becomes the result.', '返回值即为结果。'],
});

/** The keys that each tab edits. The rest are options. */
const TAB_KEYS = {
  main: ['http', 'grpc', 'dubbo', 'query', 'headers', 'body', 'result', 'script'],
  reply: ['response'],
  control: ['after', 'when', 'each'],
};
const NOT_OPTIONS = [...Object.values(TAB_KEYS).flat(), 'nodes', 'at'];
const CALL_OPTIONS = ['format', 'timeout', 'retries', 'retryInterval', 'failOn', 'fallback'];
/** gRPC and Dubbo calls ignore these, so they are shown only to be taken out. */
const HTTP_ONLY = ['format', 'failOn', 'xmlArrays'];

const unusedBy = (kind: string, value: unknown) =>
  kind === 'http' ? [] : HTTP_ONLY.filter((key) => asRecord(value)[key] === undefined);

export type NodeTab = keyof typeof TAB_KEYS | 'options';

function RequestLine({ value, onChange, problems }: Field) {
  const t = useText();
  const { method, url } = splitRequestLine(value);
  return (
    <Group gap={6} align="flex-start" wrap="nowrap">
      <Select
        label={t.method}
        w={100}
        data={[...new Set([...HTTP_METHODS, method])]}
        value={method}
        onChange={(next) => onChange(`${next} ${url}`)}
      />
      <ExpressionInput
        syntax="url"
        label="URL"
        flex={1}
        placeholder="lb://orders/orders/7"
        description={t.urlHint}
        error={errorText(problems)}
        value={url}
        onChange={(next) => onChange(`${method} ${next}`)}
      />
    </Group>
  );
}

/** Headers, body and script, as a reply and the flow's output both have them. */
export function AnswerFields({ omit = [], ...props }: FieldProps & { omit?: string[] }) {
  const t = useMappingText();
  const answer = {
    ...props,
    onChange: (value: unknown) => props.onChange(orAbsent(asRecord(value))),
  };
  const field = fieldsOf(answer);
  return (
    <>
      <MappingTable label={t.body} {...field('body')} />
      <MappingTable label={t.replyHeaders} {...field('headers')} />
      <ScriptField description={t.overwrites} {...field('script')} />
      <ObjectFields
        {...answer}
        omit={['body', 'headers', 'script', ...omit]}
        main={['status', 'format']}
      />
    </>
  );
}

interface NodeFormProps extends FieldProps {
  tab: NodeTab;
  onTab: (tab: NodeTab) => void;
  /** The nodes that it could run after. */
  earlier: string[];
}

export function NodeForm({ tab, onTab, earlier, ...props }: NodeFormProps) {
  const t = { ...useCommonText(), ...useMappingText(), ...useText() };
  const { schema, problems } = props;
  const node = asRecord(props.value);
  const kind = kindOf(node);
  const isCall = kind !== 'container';
  const field = fieldsOf(props);
  const faulty = (name: NodeTab) =>
    name === 'options'
      ? problemsOutside(problems, NOT_OPTIONS).length > 0
      : problemsOutside(problems, TAB_KEYS[name]).length < problems.length;
  const heading = (name: NodeTab, label: string) => (
    <Tabs.Tab value={name} px="sm" c={faulty(name) ? 'var(--tone-bad)' : undefined}>
      {label}
    </Tabs.Tab>
  );

  return (
    <Tabs
      value={tab === 'reply' && !isCall ? 'main' : tab}
      onChange={(next) => onTab(next as NodeTab)}
      keepMounted={false}
    >
      <Tabs.List mb="md">
        {heading('main', isCall ? t.request : t.result)}
        {isCall && heading('reply', t.reply)}
        {heading('control', t.control)}
        {heading('options', t.options)}
      </Tabs.List>
      <Tabs.Panel value="main">
        <Stack>
          {kind === 'http' && <RequestLine {...field('http')} />}
          {(kind === 'grpc' || kind === 'dubbo') && (
            <ObjectFields schema={partOf(schema, kind)} {...field(kind)} />
          )}
          {kind === 'http' && <MappingTable label={t.query} {...field('query')} />}
          {isCall && <MappingTable label={t.headers} {...field('headers')} />}
          {isCall ? (
            <MappingTable label={t.body} {...field('body')} />
          ) : (
            <MappingTable label={t.result} {...field('result')} />
          )}
          <ScriptField description={isCall ? t.overwrites : t.replaces} {...field('script')} />
        </Stack>
      </Tabs.Panel>
      <Tabs.Panel value="reply">
        <Stack>
          <AnswerFields
            schema={partOf(schema, 'response')}
            omit={unusedBy(kind, node.response)}
            {...field('response')}
          />
        </Stack>
      </Tabs.Panel>
      <Tabs.Panel value="control">
        <Stack>
          <MultiSelect
            label={t.after}
            data={[...new Set([...earlier, ...afterOf(node)])]}
            value={afterOf(node)}
            error={errorText(field('after').problems)}
            onChange={(names) => field('after').onChange(orAbsent(names))}
          />
          <Conditions label={t.when} schema={partOf(schema, 'when')} {...field('when')} />
          <Loop schema={partOf(schema, 'each')} {...field('each')} />
        </Stack>
      </Tabs.Panel>
      <Tabs.Panel value="options">
        <ObjectFields
          {...props}
          omit={[...NOT_OPTIONS, ...(isCall ? unusedBy(kind, node) : CALL_OPTIONS)]}
        />
      </Tabs.Panel>
    </Tabs>
  );
}
