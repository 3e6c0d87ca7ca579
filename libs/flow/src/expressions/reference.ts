import {
  nameOfSegment,
  printPath,
  resolveReference,
  statePathOf,
  suggestName,
  type Expression,
  type Reference,
  type Segment,
} from '@portico/config';
import { endsBefore } from '../graph/order.js';
import type { Scope } from '../run/context.js';
import { textsWithin } from '../run/mask.js';
import type { Site } from '../site.js';
import { copyOf } from '../values/value.js';
import { constant, type Evaluator } from './evaluator.js';
import { compilePath } from './path.js';

type CompileOperand = (operand: Expression) => Evaluator;

/** Within these members of the context nothing changes; what holds them is filled in as a run goes. */
const DATA = new Set(['body', 'jsonBody', 'headers', 'params', 'pathParams', 'result', 'item']);

const reachesData = (path: readonly Segment[]) =>
  path.some((segment) => DATA.has(nameOfSegment(segment) ?? ''));

function compileResource(
  { path, fallback }: Reference,
  site: Site,
  compile: CompileOperand,
): Evaluator {
  const { environment, secrets } = site.build;
  const name = nameOfSegment(path[1]);
  if (name === undefined) throw new Error('expected the name of a resource after "resources"');
  const resource = environment.resource(name);
  if (!resource && fallback === undefined) {
    site.doubt(`there is no resource "${name}"`, suggestName(name, environment.resourceNames()));
  }
  if (resource?.secret) for (const text of textsWithin(resource.value)) secrets.add(text);
  const operands: Evaluator[] = [];
  const select = compilePath(path.slice(2), (operand) => {
    operands.push(compile(operand));
    return operands.at(-1)!.evaluate;
  });
  const evaluate = (scope: Scope) => {
    const value = select(resource?.value, scope);
    return fallback === undefined ? value : (value ?? fallback);
  };
  // Constants look at no scope.
  return operands.every(({ known }) => known) ? constant(evaluate(undefined!)) : { evaluate };
}

export function compileReference(
  reference: Reference,
  site: Site,
  compile: CompileOperand,
): Evaluator {
  const { path: written, fallback } = reference;
  const root = nameOfSegment(written[0]);
  if (root === 'resources') return compileResource(reference, site, compile);

  const { outline } = site.build;
  const { path, node, doubt } = resolveReference(written, outline, site.node);
  if (doubt) site.doubt(doubt.message, doubt.suggestion);
  const order = node && site.node && endsBefore(node, site.node, outline);
  if (order && !order.holds) {
    site.doubt(
      `"${printPath(written)}" may be read before "${node.label}" has ended`,
      `Give "${order.later.name}" the setting "after: ${order.earlier.name}"`,
    );
  }
  const find = compilePath(path, (operand) => compile(operand).evaluate);
  // Such as `input` in the output: it will hold the value that is being mapped, so it is copied.
  const isUnfinished = node ? site.node?.lineage.includes(node) : root === 'input';
  const select: typeof find =
    isUnfinished && !reachesData(path.slice(node ? statePathOf(node).length : 1))
      ? (context, scope) => copyOf(find(context, scope))
      : find;
  return {
    fromCaller: root === 'input',
    evaluate:
      fallback === undefined
        ? (scope) => select(scope.context, scope)
        : (scope) => select(scope.context, scope) ?? fallback,
  };
}
