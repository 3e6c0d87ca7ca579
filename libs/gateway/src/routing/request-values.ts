import { headerName, ownValue, suggestName } from '@portico/config';
import { ConfigError } from '../compile/config-error.js';
import type { CompileContext } from '../compile/context.js';
import { andThen, type MaybePromise } from '../definitions/maybe-promise.js';
import type { NamedFunctions } from '../definitions/plugin.js';
import type { Exchange } from '../exchange/exchange.js';
import { decodeHeaderText } from '../exchange/header-list.js';
import { appIdReader } from '../filters/access/app-credentials.js';
import { requireFunction } from './named-functions.js';

/** Undefined when the request has no such value. */
export type RequestValue = (exchange: Exchange) => MaybePromise<string | undefined>;

export function cookiesNamed(exchange: Exchange, name: string): string[] {
  const values: string[] = [];
  for (const line of exchange.headers.getAll('cookie')) {
    for (const pair of line.split(';')) {
      const equals = pair.indexOf('=');
      if (equals < 0 || pair.slice(0, equals).trim() !== name) continue;
      const value = decodeHeaderText(pair.slice(equals + 1)).trim();
      values.push(value.replace(/^"(.*)"$/, '$1'));
    }
  }
  return values;
}

export function parametersNamed(exchange: Exchange, name: string): (string | undefined)[] {
  return exchange.queryParameters.filter(([each]) => each === name).map(([, value]) => value);
}

export function withoutPort(host: string): string {
  const colon = host.lastIndexOf(':');
  return colon > host.lastIndexOf(']') ? host.slice(0, colon) : host;
}

/** A plugin may be plain JavaScript, so a key that is not text is to be expected. */
export function resolvedKey(name: string, resolve: NamedFunctions['keyResolvers']): RequestValue {
  function asText(key: unknown): string | undefined {
    if (typeof key === 'string') return key;
    if (key === 0 || key === 0n) return '0';
    if (!key) return undefined;
    const isNumber = typeof key === 'number' || typeof key === 'bigint';
    if (isNumber || Array.isArray(key) || key instanceof Uint8Array) return String(key);
    throw new TypeError(`The key resolver "${name}" must return text, a number or nothing`);
  }
  return (exchange) => andThen(resolve(exchange), asText);
}

const PLAIN: Readonly<Record<string, (context: CompileContext) => RequestValue>> = {
  route:
    ({ route }) =>
    () =>
      route?.id,
  service({ route }) {
    const service = route && /\/\/([^/?]*)/.exec(route.uri)?.[1];
    return () => service ?? route?.uri;
  },
  app({ policies, runtime }) {
    const readAppId = appIdReader(policies.appAuth);
    return (exchange) => {
      if (exchange.appId !== undefined) return exchange.appId;
      // An id that nobody has verified counts only if it exists, or each call could invent one.
      const claimed = readAppId(exchange);
      return claimed !== undefined && runtime.apps.get(claimed) ? claimed : undefined;
    };
  },
  ip: () => (exchange) => exchange.clientAddress,
  host: () => (exchange) => withoutPort(exchange.request.host).toLowerCase(),
  path: () => (exchange) => `/${exchange.pathSegments.join('/')}`,
  method: () => (exchange) => exchange.method,
  principal: () => (exchange) => exchange.principal,
};

const NAMED: Readonly<Record<string, (name: string, context: CompileContext) => RequestValue>> = {
  header(name) {
    if (!headerName.safeParse(name).success)
      throw new ConfigError(`"${name}" is not a header name`);
    return (exchange) => {
      const value = exchange.headers.get(name);
      return value && decodeHeaderText(value);
    };
  },
  query: (name) => (exchange) => parametersNamed(exchange, name)[0],
  cookie: (name) => (exchange) => cookiesNamed(exchange, name)[0],
  variable: (name) => (exchange) => exchange.variables.get(name),
  claim: (name) => (exchange) => {
    const claim = exchange.claims && ownValue(exchange.claims, name);
    return claim === undefined || typeof claim === 'string' ? claim : JSON.stringify(claim);
  },
  resolver: (name, context) => resolvedKey(name, requireFunction(context, 'keyResolvers', name)),
};

export function isRequestValue(selector: string): boolean {
  return selector.includes(':') || Object.hasOwn(PLAIN, selector);
}

/** Reads what a selector such as `ip` or `header:X-Team` names. */
export function compileRequestValue(selector: string, context: CompileContext): RequestValue {
  const [kind = '', name] = selector.split(/:(.*)/).map((part) => part.trim());
  const read = name ? ownValue(NAMED, kind)?.(name, context) : ownValue(PLAIN, kind)?.(context);
  if (read) return read;
  const known = [...Object.keys(PLAIN), ...Object.keys(NAMED).map((each) => `${each}:NAME`)];
  throw new ConfigError(`"${selector}" is not a part of a request`, {
    suggestion: suggestName(selector, Object.keys(PLAIN)) ?? `Use ${known.join(', ')}`,
  });
}

/** Whether only a filter that has checked a credential can supply the value. */
export function isOfVerifiedCaller(selector: string): boolean {
  return /^(?:principal$|claim *:)/.test(selector);
}
