import { splitAtCommas, type ConfigPath, type CorsRule } from '@portico/config';
import { compilePathPattern, compileRegex, quoteRegex, type PathPattern } from '@portico/patterns';
import type { CompileContext } from '../compile/context.js';
import { defineGlobalFilter } from '../definitions/definitions.js';
import type { Exchange } from '../exchange/exchange.js';
import { failure, type Failure } from '../exchange/failure.js';
import { createResponse } from '../exchange/response.js';
import { describeError } from '../log.js';
import { NO_BODY } from '../routing/arguments.js';
import { newPositions, nextPosition, ShapeIndex } from '../routing/shape-index.js';

const REQUEST_METHOD = 'Access-Control-Request-Method';
const REQUEST_HEADERS = 'Access-Control-Request-Headers';
const VARY = ['Vary', 'Origin', 'Vary', REQUEST_METHOD, 'Vary', REQUEST_HEADERS];

const REFUSED: Failure = {
  cause: 'cors-refused',
  status: 403,
  message: 'This cross-origin request is not allowed',
  usualAnswer: NO_BODY,
};
const CONTRADICTION = 'allowedOrigins "*" cannot be combined with allowCredentials';
const MISCONFIGURED = failure('filter-error', 'The CORS settings are invalid', {
  error: CONTRADICTION,
});

const normalOrigin = (origin: string) => origin.replace(/\/$/, '').toLowerCase();

function isPreflight({ method, headers }: Exchange): boolean {
  return method === 'OPTIONS' && headers.has('origin') && headers.has(REQUEST_METHOD);
}

function isSameOrigin(origin: string, { request: { scheme, host } }: Exchange): boolean {
  const defaultPort = scheme === 'https' ? /:443$/ : /:80$/;
  const own = `${scheme}://${host.toLowerCase()}`;
  return normalOrigin(origin).replace(defaultPort, '') === own.replace(defaultPort, '');
}

function compileOriginPattern(pattern: string) {
  const [origin = '', ports] = normalOrigin(pattern).split(/:\[(\*|[\d, ]+)\]$/);
  const listed = ports === undefined ? '' : `:(?:${splitAtCommas(ports).join('|')})`;
  return compileRegex(
    origin.split('*').map(quoteRegex).join('.*') + (ports === '*' ? '(?::\\d+)?' : listed),
  );
}

/** For a cross-origin request: adds the headers that allow it, or returns why it is not allowed. */
function compileRule(rule: CorsRule) {
  const origins = new Set(rule.allowedOrigins.map(normalOrigin));
  const patterns = rule.allowedOriginPatterns
    .flatMap((written) => written.split(/,(?![^[]*\])/))
    .map((pattern) => compileOriginPattern(pattern.trim()));
  const methods = rule.allowedMethods.map((method) => method.toUpperCase());
  const methodList = methods.includes('*') ? undefined : methods.join(',');
  const headerNames = new Set(rule.allowedHeaders.map((name) => name.toLowerCase()));
  const allowsHeader = (name: string) =>
    headerNames.has('*') || headerNames.has(name.toLowerCase());
  const allowsOrigin = (origin: string) =>
    origins.has('*') || origins.has(origin) || patterns.some((pattern) => pattern.matches(origin));
  const exposed = rule.exposedHeaders.join(', ');

  return (exchange: Exchange, origin: string, preflight: boolean): Failure | undefined => {
    if (origins.has('*') && rule.allowCredentials) return MISCONFIGURED;
    const { headers, answerHeaders } = exchange;
    const method = preflight ? headers.get(REQUEST_METHOD)! : exchange.method;
    const asked = preflight ? headers.getAll(REQUEST_HEADERS).flatMap(splitAtCommas) : [];
    const granted = asked.filter(allowsHeader);
    if (!allowsOrigin(normalOrigin(origin))) return REFUSED;
    if (methodList !== undefined && !methods.includes(method)) return REFUSED;
    if (asked.length > 0 && granted.length === 0) return REFUSED;

    const add = (name: string, value: string | false | undefined) =>
      value && answerHeaders.append(`Access-Control-${name}`, value);
    add('Allow-Origin', origins.has('*') ? '*' : origin);
    add('Allow-Methods', preflight && (methodList ?? method));
    add('Allow-Headers', granted.join(', '));
    add('Expose-Headers', exposed);
    add('Allow-Credentials', rule.allowCredentials && 'true');
    const wantsPrivate = headers.get('Access-Control-Request-Private-Network') === 'true';
    add('Allow-Private-Network', rule.allowPrivateNetwork && wantsPrivate && 'true');
    add('Max-Age', preflight && rule.maxAge?.toString());
    return undefined;
  };
}

interface Entry {
  pattern: PathPattern;
  unrouted: boolean;
  check: ReturnType<typeof compileRule>;
}

function warnOfUnusableOrigins(rule: CorsRule, path: ConfigPath, context: CompileContext): void {
  for (const origin of rule.allowedOrigins) {
    if (/^(?:\*|null|[\w.+-]+:\/\/[^/*?#]*\/?)$/.test(origin)) continue;
    context.warn(`no browser sends the origin "${origin}"`, {
      path: [...path, 'allowedOrigins'],
      suggestion: origin.includes('*')
        ? 'A wildcard belongs in allowedOriginPatterns'
        : 'Write a scheme and a host with no path, as in https://app.example.com',
    });
  }
}

function compileEntries(context: CompileContext): Entry[] {
  return context.policies.cors.flatMap((rule, index) => {
    const path = ['policies', 'cors', index];
    if (rule.allowCredentials && rule.allowedOrigins.includes('*')) {
      const suggestion = 'List the origins, or use allowedOriginPatterns';
      context.warn(`${CONTRADICTION}, so cross-origin calls fail with 500`, { path, suggestion });
    }
    warnOfUnusableOrigins(rule, path, context);
    try {
      const check = compileRule(rule);
      return rule.paths.map((each) => ({
        pattern: compilePathPattern(each),
        unrouted: rule.unrouted,
        check,
      }));
    } catch (error) {
      context.error(describeError(error), { path });
      return [];
    }
  });
}

export const cors = defineGlobalFilter({
  name: 'Cors',
  // Ahead of every refusal, so that a browser may read it.
  order: -2_000_000_000,
  unrouted: true,
  compile(context) {
    const { otherPreflights } = context.policies;
    const entries = compileEntries(context);
    if (entries.length === 0 && otherPreflights === 'route') return undefined;
    const index = new ShapeIndex<number[]>();
    entries.forEach(({ pattern }, position) =>
      index.at(pattern.shape, newPositions).push(position),
    );

    function entryFor({ pathSegments, route }: Exchange): Entry | undefined {
      const lists = index.collect(pathSegments, []);
      for (let at = nextPosition(lists, -1); at >= 0; at = nextPosition(lists, at)) {
        const entry = entries[at]!;
        if ((route || entry.unrouted) && entry.pattern.test(pathSegments)) return entry;
      }
      return undefined;
    }

    return {
      onRequest(exchange) {
        if (exchange.forwards > 0 || exchange.ownCall) return;
        const entry = entries.length > 0 ? entryFor(exchange) : undefined;
        const preflight = isPreflight(exchange);
        if (entry) {
          exchange.answerHeaders.raw.push(...VARY);
          const origin = exchange.headers.get('origin');
          const isCrossOrigin = origin !== undefined && !isSameOrigin(origin, exchange);
          const refusal = isCrossOrigin && entry.check(exchange, origin, preflight);
          if (refusal) return exchange.fail(refusal);
        } else if (otherPreflights === 'route') return;
        else if (preflight && otherPreflights === 'refuse') return exchange.fail(REFUSED);
        if (preflight) exchange.respond(createResponse(200), { final: true });
      },
    };
  },
});
