import { answerSchema, headerName, headerValue, integer, text } from '@portico/config';
import { z } from 'zod';
import { defineFilter } from '../../definitions/definitions.js';
import type { Exchange } from '../../exchange/exchange.js';
import { createResponse } from '../../exchange/response.js';
import { appIdReader } from './app-credentials.js';

export const forbid = defineFilter({
  name: 'Forbid',
  summary:
    'Refuses every call with 403. The message may name {app}, {method}, {path} and variables.',
  example: 'Forbid=This API is internal',
  shortcut: ['message'],
  args: z.strictObject({
    message: text.default('This route is forbidden'),
    refusal: answerSchema.optional(),
  }),
  compile({ message, refusal: answer }, { policies }) {
    const readAppId = appIdReader(policies.appAuth);
    const valueOf = (name: string, exchange: Exchange) => {
      const captured = exchange.variables.get(name);
      if (captured !== undefined) return captured;
      if (name === 'app') return readAppId(exchange) ?? 'null';
      return name === 'method' || name === 'path' ? exchange[name] : `{${name}}`;
    };
    const parts = message.split(/\{(\$?\w+)\}/);
    return {
      onRequest(exchange) {
        const filled = parts
          .map((part, index) => (index % 2 ? valueOf(part, exchange) : part))
          .join('');
        exchange.fail({ cause: 'forbidden', status: 403, message: filled, answer });
      },
    };
  },
});

export const respond = defineFilter({
  name: 'Respond',
  summary: 'Answers with a fixed status and body (text, or a JSON value) and calls no upstream.',
  example: 'Respond=200, pong',
  shortcut: ['status', 'body', 'contentType'],
  args: z.strictObject({
    status: integer(200, 599).default(200),
    body: z.json().default(''),
    contentType: headerValue.optional(),
    headers: z.record(headerName, headerValue).default({}),
  }),
  compile({ status, body, contentType, headers }, context) {
    if (contentType && !/^[\w.+-]+\/[\w.+-]+ *(?:;|$)/.test(contentType)) {
      context.warn(`"${contentType}" is taken as the content type, which it is not`, {
        suggestion: 'For a body with a comma, use the form with "name" and "args"',
      });
    }
    const isText = typeof body === 'string';
    const bytes = Buffer.from(isText ? body : JSON.stringify(body));
    const template = createResponse(status, headers, bytes);
    const usualType = isText ? 'text/plain; charset=utf-8' : 'application/json';
    if (bytes.length > 0 && (contentType || !template.headers.has('content-type'))) {
      template.headers.set('Content-Type', contentType ?? usualType);
    }
    return {
      onRequest: (exchange) => exchange.respond({ ...template, headers: template.headers.clone() }),
    };
  },
});
