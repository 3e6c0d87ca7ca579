// The steps of version 2, each a container of requests that run at the same time.
import { importComponents } from './components.js';
import type { Entry } from './entry.js';
import { importBody } from './mappings.js';
import { importRequest } from './request.js';
import { inUse, nodeNameFor, type Translation } from './translation.js';

type Node = Record<string, unknown>;

export const stepName = (step: Entry, index: number) => step.get('name').text ?? `step${index + 1}`;
export const requestName = (request: Entry, index: number) =>
  request.get('name').text ?? `request${index + 1}`;

/** The `nodes` of a flow or container. A name that is used twice is an error. */
export function importNodes(
  entries: readonly Entry[],
  nameOf: (entry: Entry, index: number) => string,
  translation: Translation,
  importNode: (entry: Entry, place: Translation, index: number) => Node,
): Record<string, Node> | undefined {
  const nodes = new Map<string, Node>();
  for (const [index, entry] of entries.entries()) {
    const written = nameOf(entry, index);
    const name = nodeNameFor(written);
    if (nodes.has(name)) translation.draft.error(entry, `the name "${written}" is used twice`);
    else nodes.set(name, importNode(entry, translation.at(entry, 'nodes', name), index));
  }
  return nodes.size > 0 ? Object.fromEntries(nodes) : undefined;
}

/** What a step and a chart's container have in common. */
export function importContainer(container: Entry, nodes: unknown, translation: Translation): Node {
  return inUse({
    ...importComponents(container, translation),
    nodes,
    ...importBody(container.get('dataMapping').get('response'), translation, 'result'),
    stop: container.get('stop').isTrue || undefined,
  });
}

export function importSteps(config: Entry, translation: Translation) {
  const steps = translation.listAt(config.get('stepConfigs'));
  return importNodes(steps, stepName, translation, (step, place, index) => {
    const requests = importNodes(
      place.listAt(step.get('requests')),
      requestName,
      place,
      importRequest,
    );
    const after = index > 0 ? nodeNameFor(stepName(steps[index - 1]!, index - 1)) : undefined;
    return { ...inUse({ after }), ...importContainer(step, requests, place) };
  });
}
