import { STATUS_CODES } from 'node:http';
import { isRecord, ownValue, type Answer, type Policies } from '@portico/config';
import type { Exchange } from '../exchange/exchange.js';
import type { Failure } from '../exchange/failure.js';
import { HeaderList } from '../exchange/header-list.js';
import type { Response } from '../exchange/response.js';

type Facts = Record<string, string | number>;

const USUAL_ANSWER: Answer = {
  body: {
    status: '{status}',
    error: '{error}',
    cause: '{cause}',
    message: '{message}',
    requestId: '{requestId}',
  },
};

const PLACEHOLDER = /\{(status|error|message|cause|path|requestId|timestamp)\}/g;

const asJsonText = (text: string) => JSON.stringify(text).slice(1, -1);
const asMarkupText = (text: string) =>
  text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

function fillText(template: string, facts: Facts, escape = (text: string) => text): string {
  return template.replace(PLACEHOLDER, (_, name: string) => escape(String(facts[name])));
}

function fillJson(template: unknown, facts: Facts): unknown {
  if (template === '{status}') return facts.status;
  if (typeof template === 'string') return fillText(template, facts);
  if (Array.isArray(template)) return template.map((item) => fillJson(item, facts));
  if (!isRecord(template)) return template;
  return Object.fromEntries(
    Object.entries(template).map(([key, member]) => [key, fillJson(member, facts)]),
  );
}

/** What a caller sent reaches the body only as text of the body's own type. */
function renderBody({ body, contentType }: Answer, facts: Facts): [text: string, type: string] {
  if (typeof body !== 'string') {
    return [JSON.stringify(fillJson(body, facts)), contentType ?? 'application/json'];
  }
  const type = contentType ?? 'text/plain; charset=utf-8';
  if (/json/i.test(type)) return [fillText(body, facts, asJsonText), type];
  return [fillText(body, facts, /html|xml/i.test(type) ? asMarkupText : undefined), type];
}

function prefersHtml(exchange: Exchange): boolean {
  return /\btext\/html\b/i.test(exchange.headers.get('accept') ?? '');
}

/** Settings are taken from the route, then the cause's policy, its usual answer, and the rest. */
export function answerFailure(
  exchange: Exchange,
  failure: Failure,
  policy: Policies['errors'] | undefined,
): Response {
  const layers: Answer[] = [
    failure.answer,
    policy && ownValue(policy.causes, failure.cause),
    failure.usualAnswer,
    policy,
    USUAL_ANSWER,
  ].filter((layer) => layer !== undefined);
  const status = layers.find((layer) => layer.status !== undefined)?.status ?? failure.status;
  // A type describes a body, so a layer below the one with the body has no say in it.
  const deciding = layers.slice(0, layers.findIndex((layer) => layer.body !== undefined) + 1);
  const html = prefersHtml(exchange) ? deciding.find((layer) => layer.html)?.html : undefined;
  const chosen: Answer = html
    ? { body: html, contentType: 'text/html;charset=UTF-8' }
    : {
        body: deciding.at(-1)?.body,
        contentType: deciding.find((layer) => layer.contentType)?.contentType,
      };
  // A policy may answer 200 and still report the failure's own status in the body.
  const reported = status < 300 ? failure.status : status;
  const facts: Facts = {
    status: reported,
    error: STATUS_CODES[reported] ?? 'Error',
    message: failure.message,
    cause: failure.cause,
    path: exchange.request.path,
    requestId: exchange.id,
    timestamp: new Date().toISOString(),
  };
  const [text, type] = renderBody(chosen, facts);

  const configured = layers.toReversed().flatMap((layer) => Object.entries(layer.headers ?? {}));
  const headers = HeaderList.from(
    Object.fromEntries(
      configured.map(([name, value]) => [name, fillText(value, facts, encodeURIComponent)]),
    ),
  );
  if (failure.headers && !Array.isArray(failure.headers)) {
    throw new TypeError('The headers of a failure must be a list: name and value in turn');
  }
  const usual = new HeaderList(failure.headers?.slice());
  usual.deleteWhere((name) => headers.has(name));
  headers.raw.unshift(...exchange.answerHeaders.raw, ...usual.raw);
  if (text) headers.set('Content-Type', type);
  return { status, headers, body: Buffer.from(text) };
}
