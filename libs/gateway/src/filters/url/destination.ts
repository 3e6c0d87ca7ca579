import { flag, headerName, nonEmptyText } from '@portico/config';
import { z } from 'zod';
import { ConfigError } from '../../compile/config-error.js';
import { defineFilter } from '../../definitions/definitions.js';
import type { Exchange } from '../../exchange/exchange.js';
import { isStrictTarget } from '../../exchange/request-target.js';
import { createResponse } from '../../exchange/response.js';
import { statusBetween } from '../../routing/arguments.js';
import { parseOrigin } from '../../upstreams/origin.js';
import { compileTemplate } from '../template.js';
import {
  encodeIllegal,
  encodeNonAscii,
  encodePathValue,
  encodeQueryValue,
  encodeStrictly,
  setRewrittenPath,
} from './encoding.js';

const ABSOLUTE_URL = /^((?:http|ws)s?:\/\/[^/?#@]+)(\/[^?#]*)?(?:\?([^#]*))?(?:#.*)?$/i;

/** A relative or invalid URL changes nothing. */
function sendTo(exchange: Exchange, url: string): void {
  const [, origin, path = '/', query] = ABSOLUTE_URL.exec(url) ?? [];
  if (origin === undefined || !URL.canParse(origin) || !isStrictTarget(url)) return;
  setRewrittenPath(exchange, path);
  exchange.query = query;
  exchange.destination = parseOrigin(origin);
}

function encodeInPlace(value: string, before: string): string {
  if (before.includes('?')) return encodeQueryValue(value);
  return /\/\/[^/]*\//.test(before) ? encodePathValue(value, before) : encodeStrictly(value);
}

export const setRequestUri = defineFilter({
  name: 'SetRequestUri',
  summary: "Replaces the whole upstream URL, the route's uri and the query included.",
  example: 'SetRequestUri=http://127.0.0.1:8081/items/{id}',
  shortcut: ['template'],
  args: z.strictObject({
    template: nonEmptyText.describe('An http(s) or ws(s) URL, with {variables}.'),
  }),
  compile({ template }, context) {
    if (/^(?!(?:http|ws)s?:)\w+:/i.test(template)) {
      throw new ConfigError('only http, https, ws and wss URLs can be set', {
        suggestion: 'Make it the uri of the route, and use SetPath',
      });
    }
    if (!template.includes('://'))
      context.warn(`"${template}" is not absolute, so it has no effect`);
    const render = compileTemplate(template, context, {
      literal: encodeIllegal,
      value: encodeInPlace,
    });
    return { onRequest: (exchange) => sendTo(exchange, render(exchange)) };
  },
});

export const requestHeaderToRequestUri = defineFilter({
  name: 'RequestHeaderToRequestUri',
  summary:
    'Sends the request to the URL in a header. Whoever can set that header picks the upstream.',
  example: 'RequestHeaderToRequestUri=X-Target',
  shortcut: ['name'],
  args: z.strictObject({ name: headerName }),
  compile: ({ name }) => ({
    onRequest: (exchange) => sendTo(exchange, exchange.headers.get(name) ?? ''),
  }),
});

export const redirectTo = defineFilter({
  name: 'RedirectTo',
  summary: 'Answers with a redirect, without calling the upstream.',
  example: 'RedirectTo=301, https://example.com/new',
  shortcut: ['status', 'url', 'includeRequestParams'],
  args: z.strictObject({
    status: statusBetween(300, 399),
    url: nonEmptyText.describe('Absolute or relative, without variables.'),
    includeRequestParams: flag.default(false).describe("Appends the request's query."),
  }),
  compile({ status, url, includeRequestParams }, context) {
    const [variable] = /\{\*?\w+\}/.exec(url) ?? [];
    if (variable) context.warn(`it fills in no variables, so ${variable} is sent as written`);
    const [address = '', fragment = ''] = encodeNonAscii(url).split(/(#.*)/);
    const separator = address.includes('?') ? '&' : '?';
    return {
      onRequest(exchange) {
        const query = includeRequestParams && exchange.query ? separator + exchange.query : '';
        const response = createResponse(status);
        response.headers.append('Location', address + query + fragment);
        exchange.respond(response, { final: true });
      },
    };
  },
});
