import type { FlowScript } from '@portico/config';
import { SandboxError } from '@portico/sandbox';
import { EarlyAnswer, FlowError, messageOf } from '../errors.js';
import type { Run } from '../run/run.js';
import type { Script } from '../seams.js';
import type { Site } from '../site.js';
import { isObject, type Value } from '../values/value.js';

const MOST_LOG_LINES = 100;

/** What a script has printed is kept in a run that is traced. */
export function keepLogs({ trace, context }: Run, printed: Value): void {
  if (!trace || !Array.isArray(printed)) return;
  context.logs = [...(context.logs ?? []), ...printed.map(String)].slice(0, MOST_LOG_LINES);
}

function obeyOrders(returned: Value): Value {
  if (!isObject(returned) || !Object.hasOwn(returned, '_stopAndResponse')) return returned;
  const { _stopAndResponse: stops, ...rest } = returned;
  if (stops !== true) return rest;
  const url = rest._redirectUrl;
  throw new EarlyAnswer(rest, typeof url === 'string' && url.trim() ? url : undefined);
}

/** What scripts of every language share: how they fail, and how they answer early. */
export function compileScript({ language, source }: FlowScript, site: Site): Script {
  const engine = site.build.environment.scripts[language];
  const script = engine
    ? site.attempt(() => engine.compile(source, site))
    : site.error(`this gateway cannot run ${language} scripts`);
  return async (scope) => {
    const { run } = scope;
    const returned = await script!(scope).catch((error: unknown) => {
      run.throwIfStopped();
      if (error instanceof SandboxError && error.printed.length > 0)
        keepLogs(run, [...error.printed]);
      Object.assign(run.context, {
        exceptionMessage: messageOf(error),
        exceptionStacks: error instanceof SandboxError ? [...error.frames] : [],
        exceptionData: { type: language, source },
      });
      throw new FlowError(`execute script failed: ${messageOf(error)}`, 'script-failed');
    });
    return obeyOrders(returned);
  };
}
