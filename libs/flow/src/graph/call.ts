import { setTimeout as sleep } from 'node:timers/promises';
import type { FlowNode, FlowProtocol, NodeOutline } from '@portico/config';
import { CallError, CallRefusal, FlowError, messageOf } from '../errors.js';
import { compileMapping } from '../mapping/mapping.js';
import { compileFields, compileHeaders, overwriteWith } from '../mapping/message.js';
import type { CallRequest, Message, NodeState, Scope } from '../run/context.js';
import type { Run } from '../run/run.js';
import type { NodeTrace } from '../run/trace.js';
import { compileScript } from '../scripts/script.js';
import type { Attempt, Reply } from '../seams.js';
import type { Site } from '../site.js';
import type { Work } from './work.js';

const DEFAULT_TIMEOUT_MS = 10_000;

function compileRequest(node: FlowNode, site: Site) {
  const headers = compileHeaders(node.headers, site.at('headers'));
  const params = compileFields(node.query, site.at('query'));
  const flat = node.format === 'form' || node.format === 'multipart';
  const body =
    node.body === undefined ? undefined : compileMapping(node.body, site.at('body'), { flat });
  const script = node.script && compileScript(node.script, site.at('script'));
  return async (scope: Scope, state: NodeState) => {
    // Each part's rules see the parts before it, and the last round's for the rest.
    const request: CallRequest = {
      headers: headers ? await headers(scope) : {},
      params: state.request?.params ?? {},
      body: state.request?.body,
    };
    state.request = request;
    request.params = params ? await params(scope) : {};
    request.body = body && (await body(scope));
    if (script) {
      const returned = await script(scope);
      request.body = overwriteWith(request.body, returned);
    }
    return request;
  };
}

/** All rules read the reply as it came; only then do they replace its parts. */
function compileResponse({ response: rules }: FlowNode, site: Site) {
  const headers = compileHeaders(rules?.headers, site.at('headers'));
  const body = rules?.body === undefined ? undefined : compileMapping(rules.body, site.at('body'));
  const script = rules?.script && compileScript(rules.script, site.at('script'));
  if (!headers && !body && !script) return undefined;
  return async (scope: Scope, response: Message) => {
    const mappedHeaders = await headers?.(scope);
    const mappedBody = overwriteWith(await body?.(scope), await script?.(scope));
    if (headers) response.headers = mappedHeaders;
    if (body || mappedBody !== undefined) response.body = mappedBody;
  };
}

/** Resolves to the reply, or to why there is none after the last attempt. */
function compileAttempts({ label, definition }: NodeOutline, site: Site) {
  const { timeout, retries = 0, retryInterval, failOn = site.settings.failOn } = definition;
  const fails = (status: number) =>
    status >= 100 &&
    failOn.some((each) => each === `${status}` || each === `${Math.floor(status / 100)}xx`);
  return async (
    attempt: Attempt,
    run: Run,
    entry: NodeTrace | undefined,
  ): Promise<Reply | Error> => {
    for (let made = 1; ; made++) {
      run.throwIfStopped();
      if (entry) entry.attempts = made;
      try {
        const reply = await attempt(timeout || DEFAULT_TIMEOUT_MS);
        const status = reply.httpStatus ?? 0;
        if (!fails(status)) return reply;
        // The same request would only be refused again.
        if (made > retries || status < 500) {
          return new FlowError(
            `the call "${label}" was answered with status ${status}`,
            'upstream-status',
          );
        }
      } catch (error) {
        run.throwIfStopped();
        if (!(error instanceof CallError)) throw error;
        const { message, cause } = error;
        if (made > retries || error instanceof CallRefusal)
          return new CallError(`the call "${label}" failed: ${message}`, { cause });
      }
      if (retryInterval) await sleep(retryInterval, undefined, { signal: run.signal });
    }
  };
}

function readBody(reply: Reply, label: string) {
  try {
    return reply.readBody();
  } catch (error) {
    throw new FlowError(`the reply to "${label}" ${messageOf(error)}`, 'upstream-invalid', {
      cause: error,
    });
  }
}

function warnOfHttpSettings(node: FlowNode, protocol: FlowProtocol, site: Site): void {
  const { failOn, query, format = 'json', response } = node;
  const unused = `a ${protocol} call does not use it`;
  if (failOn)
    site.at('failOn').warn(`${unused}, and fails on any error`, 'To go on, give it a "fallback"');
  if (query !== undefined) site.at('query').warn(`a ${protocol} call sends no query`);
  if (format !== 'json') site.at('format').warn(`a ${protocol} call has a format of its own`);
  if (response && response.format !== 'auto' && response.format !== 'json')
    site.at('response', 'format').warn(unused);
  if (response?.xmlArrays.length) site.at('response', 'xmlArrays').warn(unused);
}

export async function compileCall(
  node: NodeOutline,
  protocol: FlowProtocol,
  site: Site,
): Promise<Work> {
  const { label, definition } = node;
  if (protocol !== 'http') warnOfHttpSettings(definition, protocol, site);
  const caller = site.build.environment.callers[protocol];
  const call = caller
    ? await caller
        .compile(definition, site)
        .catch((error: unknown) => site.at(protocol).refuse(error))
    : site.at(protocol).error(`this gateway cannot make ${protocol} calls`);
  const mapRequest = compileRequest(definition, site);
  const makeAttempts = compileAttempts(node, site);
  const fallback =
    definition.fallback && compileMapping(definition.fallback.body, site.at('fallback', 'body'));
  const mapResponse = compileResponse(definition, site.at('response'));

  return async (scope, state, entry) => {
    const attempt = call!(await mapRequest(scope, state), scope);
    const startedAt = performance.now();
    const reply = await makeAttempts(attempt, scope.run, entry);
    const elapsed = Math.round(performance.now() - startedAt);
    scope.context.elapsedTimes.push({ [label]: elapsed });
    if (reply instanceof Error) {
      if (!fallback) throw reply;
      if (entry) Object.assign(entry, { outcome: 'fallback', error: reply.message });
      state.response = { headers: {}, body: await fallback(scope) };
    } else {
      const { httpStatus, headers } = reply;
      headers.ELAPSEDTIME = `${elapsed}ms`;
      state.response = { httpStatus, headers, body: readBody(reply, label) };
    }
    if (mapResponse && state.response.body !== undefined) await mapResponse(scope, state.response);
  };
}
