import { CallError, type SendHttp, type Site } from '@portico/flow';
import type { CompileContext } from '../compile/context.js';
import type { Filter, Target } from '../definitions/definitions.js';
import { FailureError } from '../exchange/failure.js';
import { decodeHeaderText, encodeHeaderText, HeaderList } from '../exchange/header-list.js';
import { readResponseBody } from '../filters/body/content-encoding.js';
import { Chain } from '../pipeline/chain.js';
import { callTarget } from '../upstreams/own-call.js';
import type { ExchangeLink } from './link.js';

async function withFilters(
  target: Target,
  { node, path }: Site,
  context: CompileContext,
): Promise<Target> {
  const filters: Filter[] = [];
  for (const [index, step] of (node?.definition.filters ?? []).entries()) {
    const filter = await context.filter(step, [...path, 'filters', index]);
    if (filter) filters.push(filter);
  }
  if (filters.length === 0) return target;
  const chain = new Chain(filters, target);
  return { send: (exchange, done) => chain.run(exchange, done) };
}

/** A flow's way to an origin or service: the same pools, balancers and health as a route's. */
export async function connectHttp(
  origin: string,
  site: Site,
  context: CompileContext,
): Promise<SendHttp> {
  const upstream = await withFilters(await context.target(origin), site, context);
  const limit = context.policies.requests.bufferLimit;
  return async ({ method, target, headers, body }, runLink, timeoutMs, onBytes) => {
    const link = runLink as ExchangeLink;
    const request = {
      method,
      target,
      headers: new HeaderList(headers.map(encodeHeaderText)),
      body,
    };
    link.beginCall();
    try {
      const options = { limit, timeoutMs, parent: link.parent, onBytes };
      const reply = await callTarget(upstream, request, options);
      return {
        status: reply.status,
        headers: reply.headers.raw.map(decodeHeaderText),
        body: reply.headers.has('content-encoding')
          ? await link.inTurn(() => readResponseBody(reply, limit))
          : reply.body,
      };
    } catch (error) {
      throw error instanceof FailureError ? new CallError(error.message, { cause: error }) : error;
    } finally {
      link.endCall();
    }
  };
}
