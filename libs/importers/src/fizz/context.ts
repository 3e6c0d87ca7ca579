import type { Step } from '@portico/config';
import type { Draft, UniqueIds } from '../draft.js';
import { literalRegex } from '../records.js';
import { shortestStep } from '../shortest-step.js';
import type { Setting } from '../spring/properties/setting.js';
import type { AggregationApi } from './flows/index.js';

export interface FizzContext {
  draft: Draft;
  /** Those of FizzGate's application.yml. */
  settings: Setting;
  /** The start of every public path: `/proxy`, or empty text. */
  prefix: string;
  /** Whether the settings name a registry in which services are looked up. */
  hasRegistry: boolean;
  routeIds: UniqueIds;
  /** The aggregations of the same export. */
  apis: AggregationApi[];
}

/** A step whose one argument is a list. */
export function listStep(name: string, field: string, values: readonly unknown[]): Step {
  const plain = values.length > 0 && values.every((value) => typeof value === 'string');
  const args = { [field]: values };
  return plain ? shortestStep(name, args, [`...${field}`]) : { name, args };
}

export const wildcardPath = (pattern: string) => listStep('WildcardPath', 'patterns', [pattern]);
export const exactPath = (path: string) => listStep('PathRegex', 'patterns', [literalRegex(path)]);
export const noneOf = (predicates: readonly Step[]): Step => ({
  name: 'Not',
  args: { predicates },
});
