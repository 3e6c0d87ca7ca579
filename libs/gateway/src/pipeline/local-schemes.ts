import { ConfigError } from '../compile/config-error.js';
import { defineScheme } from '../definitions/definitions.js';
import { parseRequestTarget } from '../exchange/request-target.js';
import { createResponse } from '../exchange/response.js';
import { asyncTarget } from './chain.js';

/** The path of `forward:/path`; undefined for any other URI. */
function forwardPathOf(uri: string): string | undefined {
  const written = /^forward:(?:\/\/[^/]*)?(.*)$/i.exec(uri)?.[1];
  if (written === undefined) return undefined;
  const target = written.startsWith('/') ? parseRequestTarget(written) : undefined;
  if (!target) throw new ConfigError(`"${uri}" needs a path, as in forward:/fallback`);
  return target.path;
}

export const forwardScheme = defineScheme({
  schemes: ['forward'],
  compile(uri) {
    const path = forwardPathOf(uri)!;
    return {
      ...asyncTarget((exchange) => exchange.forward()),
      prepare(exchange) {
        exchange.path = path;
      },
    };
  },
});

export const noOperationScheme = defineScheme({
  schemes: ['no'],
  compile: () => ({
    send(exchange, done) {
      exchange.respond(createResponse(200));
      done();
    },
  }),
});
