import { splitRequestLine } from '@portico/config';
import {
  linesFromObject,
  objectFromLines,
  spellingsOf,
  type HeaderLines,
} from '../formats/headers.js';
import { checkSentHeaders, checkXmlRoots } from '../mapping/message.js';
import { ReplySize } from '../run/reply-size.js';
import type { Caller, RunLink } from '../seams.js';
import type { Site } from '../site.js';
import { isNull, repeatsOf } from '../values/value.js';
import { compileReplyReader, encodeBody } from './bodies.js';
import { compileUrl } from './url.js';

export interface HttpRequest {
  method: string;
  /** The path and query, encoded. */
  target: string;
  headers: HeaderLines;
  body: string | Buffer | undefined;
}

export interface HttpReply {
  status: number;
  headers: HeaderLines;
  /** Decompressed. */
  body: Buffer;
}

/** Rejects with a `CallError` if there is no reply. `countBytes` hears of each piece that arrives. */
export type SendHttp = (
  request: HttpRequest,
  link: RunLink,
  timeoutMs: number,
  countBytes: (bytes: number) => void,
) => Promise<HttpReply>;

/** @param connect gives the way to `http://host:port` or `lb://name`, through the node's filters */
export function httpCaller(connect: (origin: string, site: Site) => Promise<SendHttp>): Caller {
  return {
    async compile(node, site) {
      const { format = 'json' } = node;
      const { method, url: writtenUrl } = splitRequestLine(node.http!);
      const url = compileUrl(writtenUrl, site.at('http'));
      checkSentHeaders(node.headers, site.at('headers'));
      if (format === 'xml') checkXmlRoots(node.body, site.at('body'));
      const spellings = spellingsOf(node.headers);
      const { maxBytes } = site.build.environment.limits;
      const readReply = compileReplyReader(node, site.settings);
      const send = await connect(url.origin, site);

      return (request, scope) => {
        const { run } = scope;
        const target = url.target(scope, request.params);
        request.method = method;
        request.url = url.origin + target;
        const headers = { ...run.passedHeaders, ...request.headers };
        const body = isNull(request.body)
          ? undefined
          : encodeBody(request.body, format, site.settings, () => run.files);
        // A multipart type names the boundary, so it cannot be mapped.
        if (body && (format === 'multipart' || isNull(headers['CONTENT-TYPE'])))
          headers['CONTENT-TYPE'] = body.type;
        if (body && format === 'xml')
          Object.assign(request, { jsonBody: request.body, body: body.content });
        const outgoing = {
          method,
          target,
          headers: linesFromObject(headers, spellings),
          body: body?.content,
        };

        return async (timeoutMs) => {
          const size = new ReplySize(run, maxBytes);
          let reply: HttpReply | undefined;
          try {
            reply = await send(outgoing, run.link, timeoutMs, size.add);
          } finally {
            size.keep(reply?.body.length ?? 0);
          }
          run.throwIfStopped();
          const replyHeaders = objectFromLines(reply.headers);
          const [type] = repeatsOf(replyHeaders['CONTENT-TYPE']) as string[];
          return {
            httpStatus: reply.status,
            headers: replyHeaders,
            readBody: () => readReply(reply.body, type),
          };
        };
      };
    },
  };
}
