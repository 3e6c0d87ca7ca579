import { allNodes, statePathOf } from '@portico/config';
import { findSyntaxError, type ScriptRunner } from '@portico/sandbox';
import type { FlowContext } from '../run/context.js';
import type { ScriptEngine } from '../seams.js';
import type { Site } from '../site.js';
import { parseIfJson, writeJson } from '../values/json.js';
import { memberOf, type Value } from '../values/value.js';
import { COMMON_HELPERS, CONSOLE } from './common-helpers.js';
import { keepLogs } from './script.js';

const PRINTED = 'globalThis.console?.lines';
/** A promise would be written as `{}`, which as a condition holds. */
const ENTRY = `(input) => {
  const value = dyFunc(input);
  if (value instanceof Promise) throw new Error('a script cannot be async');
  return JSON.stringify([value, ${PRINTED}]);
}`;

/** The context with `node` in it, which has every node under its own name, whatever its depth. */
function compileNodeView({ build }: Site): (context: FlowContext) => Value {
  const paths = allNodes(build.outline).map((node) => [node.name, statePathOf(node)] as const);
  return (context) => ({
    ...context,
    node: Object.fromEntries(
      paths.map(([name, path]) => [name, path.reduce<Value>(memberOf, context)]),
    ),
  });
}

/** @param openSandbox called for each script that is compiled, so never for a flow without one */
export function javaScriptEngine(openSandbox: () => ScriptRunner): ScriptEngine {
  return {
    compile(source, site) {
      const fault = findSyntaxError(source);
      if (fault) site.doubt(fault);
      else if (!source.includes('dyFunc'))
        site.doubt('the script must define function dyFunc(json)');

      const sandbox = openSandbox();
      const dropNulls = site.settings.nulls === 'drop';
      // Each of these costs time in every call, so a script gets only what it mentions.
      const setup =
        (/\bcommon\b/.test(source) ? COMMON_HELPERS : '') +
        (/\b(?:console|print)\b/.test(source) ? CONSOLE : '');
      const view = /\bnode\b/.test(source) ? compileNodeView(site) : undefined;
      return async ({ context, run }) => {
        const input = writeJson({ context: view?.(context) ?? context }, dropNulls);
        const job = { setup, source, entry: ENTRY, input, printed: run.trace && PRINTED };
        const output = await sandbox.run(job, run.signal);
        const [returned, printed] = JSON.parse(output) as Value[];
        keepLogs(run, printed);
        return typeof returned === 'string' ? parseIfJson(returned) : returned;
      };
    },
  };
}
