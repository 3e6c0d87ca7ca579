import { AGENT_VARIABLE_PREFIX } from '@portico/protocol';
import { variablesUsedBy } from './document.js';
import type { Item } from './item-key.js';
import { isSecret } from './item-secrets.js';

/**
 * Once it is filled in, a secret variable looks like any text to an agent. So those that flows use,
 * and the agent's own, are listed in a secret resource, whose texts debug mode masks.
 */
export function withFlowSecrets(opened: readonly Item[]): readonly Item[] {
  const secrets = new Set(
    opened.filter((item) => item.kind === 'variable' && isSecret(item)).map(({ id }) => id),
  );
  const inFlows = opened.filter(({ kind }) => kind === 'flow' || kind === 'resource');
  const value = [...variablesUsedBy(inFlows.map((item) => item.value))]
    .filter((name) => secrets.has(name) || name.startsWith(AGENT_VARIABLE_PREFIX))
    .map((name) => `\${${name}:}`);
  if (value.length === 0) return opened;
  let id = 'portico-variables';
  while (opened.some((item) => item.id === id)) id += '-';
  return [...opened, { kind: 'resource', id, value: { secret: true, value } }];
}
