// Requests and responses as a route's scripts see them, and the way back.
import { isDeepStrictEqual } from 'node:util';
import { headerName, headerValue, integer, listOf, ownValue, text } from '@portico/config';
import { z } from 'zod';
import type { Exchange } from '../exchange/exchange.js';
import { decodeHeaderText, encodeHeaderText, HeaderList } from '../exchange/header-list.js';
import { RequestBody } from '../exchange/request-body.js';
import { decodeQuery, parseRequestTarget } from '../exchange/request-target.js';
import type { Response } from '../exchange/response.js';

type Fields = Record<string, string | string[]>;

const ABOUT_THE_OLD_BODY = /^(?:content-(?:length|encoding|md5|digest)|repr-digest|digest|etag)$/;

const fieldsSchema = (name: z.ZodType<string>, value: z.ZodType<string>) =>
  z.record(name, z.union([z.null(), listOf(value)])).default({});
const headersSchema = fieldsSchema(headerName, headerValue);

export const responseSchema = z.object({
  status: integer(200, 599).default(200),
  headers: headersSchema,
  body: z.unknown().optional(),
});

export const requestSchema = z.object({
  method: headerName,
  path: z.string().regex(/^\/[^?#\\]*$/, 'expected a path that starts with "/" and has no query'),
  query: fieldsSchema(z.string(), text),
  headers: headersSchema,
  body: z.unknown().optional(),
  state: z.unknown().optional(),
});

/** A repeated name has a list. */
function fieldsOf(pairs: Iterable<readonly [string, string | undefined]>): Fields {
  const lists = new Map<string, string[]>();
  for (const [name, value = ''] of pairs) lists.set(name, [...(lists.get(name) ?? []), value]);
  return Object.fromEntries(
    [...lists].map(([name, list]) => [name, list.length > 1 ? list : list[0]!]),
  );
}

const headersOf = (headers: HeaderList) =>
  fieldsOf([...headers].map(([name, value]) => [name.toLowerCase(), decodeHeaderText(value)]));

export function requestView(exchange: Exchange, body?: Buffer) {
  const { method, path, clientAddress: ip, appId, principal, claims } = exchange;
  return {
    id: exchange.id,
    method,
    path,
    query: fieldsOf(exchange.queryParameters),
    headers: headersOf(exchange.headers),
    variables: Object.fromEntries(exchange.variables),
    ip,
    appId,
    principal,
    claims,
    body: body?.toString(),
    state: {} as unknown,
  };
}

export function responseView({ status, headers }: Response, body?: Buffer) {
  return { status, headers: headersOf(headers), body: body?.toString() };
}

function changedNames(before: Fields, after: Record<string, string[] | null>): string[] {
  const names = new Set([...Object.keys(before), ...Object.keys(after)]);
  return [...names].filter(
    (name) =>
      !isDeepStrictEqual([ownValue(before, name) ?? []].flat(), ownValue(after, name) ?? []),
  );
}

/** Lines that the script left alone keep their bytes and their order. */
function applyHeaders(headers: HeaderList, before: Fields, after: Record<string, string[] | null>) {
  for (const name of changedNames(before, after)) {
    headers.delete(name);
    for (const value of ownValue(after, name) ?? []) headers.append(name, encodeHeaderText(value));
  }
}

/** Parameters that the script left alone keep their bytes, which may be signed or not UTF-8. */
function applyQuery(exchange: Exchange, before: Fields, after: Record<string, string[] | null>) {
  const changed = new Set(changedNames(before, after));
  if (changed.size === 0) return;
  const unwritten = new Set(changed);
  const write = (name: string) =>
    (unwritten.delete(name) ? (ownValue(after, name) ?? []) : []).map((value) =>
      new URLSearchParams([[name, value]]).toString().replaceAll('+', '%20'),
    );
  const pairs = (exchange.query ?? '')
    .split('&')
    .flatMap((pair) =>
      decodeQuery(pair).flatMap(([name]) => (changed.has(name) ? write(name) : [pair])),
    );
  exchange.query = [...pairs, ...[...unwritten].flatMap(write)].join('&') || undefined;
}

/** Undefined if the script left it alone. Anything but text is written as JSON. */
function newBody(
  headers: HeaderList,
  before: string | undefined,
  after: unknown,
): Buffer | undefined {
  if (after === undefined || after === before) return undefined;
  headers.deleteWhere((name) => ABOUT_THE_OLD_BODY.test(name));
  if (typeof after === 'string' || after === null) return Buffer.from(after ?? '');
  if (!headers.get('content-type')?.includes('json'))
    headers.set('Content-Type', 'application/json');
  return Buffer.from(JSON.stringify(after));
}

export function applyToRequest(
  exchange: Exchange,
  before: ReturnType<typeof requestView>,
  after: z.infer<typeof requestSchema>,
): void {
  exchange.method = after.method.toUpperCase();
  if (after.path !== before.path)
    exchange.path = parseRequestTarget(after.path.replace(/[^!-~]+/g, encodeURI))!.path;
  applyQuery(exchange, before.query, after.query);
  applyHeaders(exchange.headers, before.headers, after.headers);
  const body = newBody(exchange.headers, before.body, after.body);
  if (body) exchange.body = new RequestBody(body);
}

/** The response that the script has made of `original`, or of nothing. */
export function changedResponse(
  after: z.infer<typeof responseSchema>,
  original: Response = { status: 200, headers: new HeaderList(), body: undefined },
  before = responseView(original),
): Response {
  const { headers } = original;
  applyHeaders(headers, before.headers, after.headers);
  const body = newBody(headers, before.body, after.body);
  if (body?.length && !headers.has('content-type'))
    headers.set('Content-Type', 'text/plain; charset=utf-8');
  return { ...original, status: after.status, body: body ?? original.body };
}
