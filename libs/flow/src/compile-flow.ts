import { allNodes, hasErrors, outlineNodes, type Flow } from '@portico/config';
import { compileAnswer } from './answer.js';
import { CompiledFlow } from './compiled-flow.js';
import { findTimeZone } from './functions/dates/time-zone.js';
import { compileGraph } from './graph/graph.js';
import { compileBodyReader } from './input/body.js';
import { compileInputCheck, loadSchema } from './input/validate.js';
import { textsWithin } from './run/mask.js';
import type { FlowEnvironment } from './seams.js';
import { Site, type FlowProblem } from './site.js';

const MOST_DEBUG_DAYS = 7;

function checkDebugEnd(debugUntil: string | undefined, site: Site): void {
  if (debugUntil && Date.parse(debugUntil) > Date.now() + MOST_DEBUG_DAYS * 86_400_000) {
    site.error(`debug mode must end within ${MOST_DEBUG_DAYS} days`);
  }
}

/** Also those that the flow does not read: a release lists its secret variables in one. */
function maskAllSecretResources({ build: { environment, secrets } }: Site): void {
  for (const name of environment.resourceNames()) {
    const resource = environment.resource(name);
    if (resource?.secret) for (const text of textsWithin(resource.value)) secrets.add(text);
  }
}

/** Runs and starts nothing. The problems' paths start below the flow; with an error there is no flow. */
export async function compileFlow(
  flow: Flow,
  environment: FlowEnvironment,
): Promise<{ flow?: CompiledFlow; problems: FlowProblem[] }> {
  const { input, output } = flow;
  const outline = outlineNodes(flow.nodes);
  const problems: FlowProblem[] = [];
  const site = new Site({ flow, outline, environment, problems, secrets: new Set() });
  const { maxNodes, timeout } = environment.limits;
  const { length } = allNodes(outline);
  if (length > maxNodes) {
    site.at('nodes').error(`${length} nodes are over the limit of ${maxNodes}`);
    return { problems };
  }
  checkDebugEnd(flow.debugUntil, site.at('debugUntil'));
  if (flow.debugUntil) maskAllSecretResources(site);
  site.at('settings', 'timeZone').attempt(() => findTimeZone(flow.settings.timeZone));

  const parts = {
    readBody: compileBodyReader(flow),
    checkInput: await compileInputCheck(input, site.at('input')),
    refusal: input.refusal && compileAnswer(input.refusal, 400, site.at('input', 'refusal')),
    graph: await compileGraph(outline, site),
    output: compileAnswer(output, 200, site.at('output')),
    checkOutput: await loadSchema(output.schema, site.at('output', 'schema')),
    earlyAnswer: compileAnswer({ format: 'json' }, 200, site),
    timeoutMs: flow.timeout ?? timeout,
    secrets: site.build.secrets,
    passHeaders: [...flow.settings.passHeaders, ...(environment.passHeaders ?? [])],
  };
  for (const engine of Object.values(environment.scripts)) await engine.check?.();
  return hasErrors(problems) ? { problems } : { flow: new CompiledFlow(flow, parts), problems };
}
