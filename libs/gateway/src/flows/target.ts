import type { Flow } from '@portico/config';
import {
  compileFlow,
  type CompiledFlow,
  type FlowOutcome,
  type FlowRequest,
  type Value,
} from '@portico/flow';
import { BrokenReference } from '../compile/config-error.js';
import type { CompileContext } from '../compile/context.js';
import type { Target } from '../definitions/definitions.js';
import type { Exchange } from '../exchange/exchange.js';
import { decodeHeaderText, encodeHeaderText, HeaderList } from '../exchange/header-list.js';
import { percentDecode } from '../exchange/request-target.js';
import { readRequestBody } from '../filters/body/content-encoding.js';
import { asyncTarget } from '../pipeline/chain.js';
import { flowEnvironment } from './environment.js';
import { answerWithContext, flowFailure } from './failures.js';
import { ExchangeLink } from './link.js';
import { reportsWantedFor } from './reports.js';

/** A caller's id goes into logs and error bodies, so only a plain one is kept. */
const PLAIN_ID = /^[\w.:=+/@-]{1,128}$/;

class FlowServer {
  private readonly log;
  private readonly policies;

  constructor(
    private readonly id: string,
    private readonly flow: CompiledFlow,
    { runtime, policies }: CompileContext,
  ) {
    this.log = runtime.log;
    this.policies = policies;
  }

  async serve(exchange: Exchange): Promise<void> {
    const traceId = this.settleTraceId(exchange);
    const { bufferLimit } = this.policies.requests;
    const body =
      exchange.body.length === 0 ? undefined : await readRequestBody(exchange, bufferLimit);
    if (exchange.interruption) return exchange.fail(exchange.interruption);

    const reports = reportsWantedFor(exchange);
    const request = describeRequest(exchange, body, traceId);
    const started = this.flow.start(request, new ExchangeLink(exchange), reports !== undefined);
    exchange.onInterrupt(started.cancel);
    const outcome = await started.outcome;
    exchange.offInterrupt(started.cancel);

    if (outcome.report) {
      const report = { flow: this.id, ...outcome.report };
      if (reports) reports.push(report);
      else this.log.info('A flow in debug mode was called', { requestId: exchange.id, ...report });
    }
    if (exchange.interruption) exchange.fail(exchange.interruption);
    else this.answer(exchange, outcome);
  }

  private settleTraceId(exchange: Exchange): string {
    const { traceHeader, tracePrefix } = this.flow.definition.settings;
    if (!traceHeader) return tracePrefix + exchange.id;
    const given = exchange.headers.get(traceHeader);
    const traceId = tracePrefix + (given && PLAIN_ID.test(given) ? given : exchange.id);
    // Logs and error bodies then show the same id, unless a policy gives them one of its own.
    const { enabled, header = '' } = this.policies.requestId ?? {};
    if (!enabled || header.toLowerCase() === traceHeader.toLowerCase()) exchange.id = traceId;
    exchange.answerHeaders.set(traceHeader, traceId);
    return traceId;
  }

  private answer(exchange: Exchange, { answer, error, report, showsContext }: FlowOutcome): void {
    if (answer) {
      const { traceHeader } = this.flow.definition.settings;
      const headers = new HeaderList(answer.headers.map(encodeHeaderText));
      if (traceHeader && headers.has(traceHeader)) exchange.answerHeaders.delete(traceHeader);
      return exchange.respond({ status: answer.status, headers, body: Buffer.from(answer.body) });
    }
    const reason = flowFailure(error, this.flow.definition.error);
    const shown =
      showsContext && answerWithContext(exchange, reason, report?.context, this.policies.errors);
    if (!shown) return exchange.fail(reason);
    // They are in it already.
    exchange.answerHeaders.raw.length = 0;
    exchange.respond(shown);
  }
}

function describeRequest(
  exchange: Exchange,
  body: Buffer | undefined,
  traceId: string,
): FlowRequest {
  const { clientAddress: ip, appId, principal, claims } = exchange;
  return {
    method: exchange.method,
    path: percentDecode(exchange.path),
    headers: exchange.headers.raw.map(decodeHeaderText),
    query: exchange.queryParameters,
    // Numbered wildcards are no parameters.
    pathParams: [...exchange.variables].filter(([name]) => !name.startsWith('$')),
    body,
    caller: { ip, appId, principal, claims: claims as Value },
    traceId,
  };
}

export async function compileFlowTarget(
  definition: Flow,
  id: string,
  context: CompileContext,
): Promise<Target> {
  const { flow, problems } = await compileFlow(definition, flowEnvironment(id, context));
  for (const { severity, message, path, suggestion, thrown } of problems) {
    if (thrown instanceof BrokenReference) continue;
    context[severity === 'error' ? 'error' : 'warn'](message, { path, suggestion });
  }
  if (!flow) throw new BrokenReference();
  const server = new FlowServer(id, flow, context);
  return asyncTarget((exchange) => server.serve(exchange));
}
