import { duration, flag, headerName, integer, ownValue } from '@portico/config';
import { z } from 'zod';
import { ConfigError } from '../compile/config-error.js';
import type { CompileContext } from '../compile/context.js';
import { defineFilter } from '../definitions/definitions.js';
import { andThen } from '../definitions/maybe-promise.js';
import type { Exchange } from '../exchange/exchange.js';
import type { Failure } from '../exchange/failure.js';
import {
  atArgument,
  functionName,
  NO_BODY,
  refusal,
  statusBetween,
  withSpringKeys,
} from '../routing/arguments.js';
import {
  compileRequestValue,
  isOfVerifiedCaller,
  isRequestValue,
  resolvedKey,
  type RequestValue,
} from '../routing/request-values.js';
import { noteCharge, refuse } from './admission.js';
import type { Operation } from './operations.js';
import { boundedKey, Store, storeFields } from './store.js';

/** What the resolver beans of these names do in Spring's manual and in common use. */
const USUAL_RESOLVERS: Readonly<Record<string, string>> = {
  ipKeyResolver: 'ip',
  remoteAddrKeyResolver: 'ip',
  hostAddrKeyResolver: 'ip',
  pathKeyResolver: 'path',
  uriKeyResolver: 'path',
  userKeyResolver: 'query:user',
  principalNameKeyResolver: 'principal',
};

function compileResolver(name: string | undefined, context: CompileContext): RequestValue {
  const plugged = context.runtime.registry.functions('keyResolvers');
  const chosen = name ?? (plugged.size === 1 ? [...plugged.keys()][0] : undefined);
  if (chosen === undefined) return compileRequestValue('principal', context);
  const resolver = plugged.get(chosen);
  if (resolver) return resolvedKey(chosen, resolver);
  const selector =
    ownValue(USUAL_RESOLVERS, chosen) ?? (isRequestValue(chosen) ? chosen : `resolver:${chosen}`);
  return compileRequestValue(selector, context);
}

function countsByCaller(name: string | undefined, { runtime }: CompileContext) {
  const plugged = runtime.registry.functions('keyResolvers');
  if (name === undefined) return plugged.size === 1 ? undefined : 'default';
  const selector = ownValue(USUAL_RESOLVERS, name) ?? name;
  return !plugged.has(name) && isOfVerifiedCaller(selector) ? 'stated' : undefined;
}

const limiterArguments = z.strictObject({
  replenishRate: integer(1).optional().describe('Tokens added on every whole second.'),
  burstCapacity: integer(0).default(1).describe('Not below the rate; 0 refuses all.'),
  requestedTokens: integer(1).default(1).describe('The cost of a call.'),
  keyResolver: functionName
    .optional()
    .describe("A plugin's resolver, or ip, path, principal, header:NAME, query:NAME…"),
  denyEmptyKey: flag.default(true).describe('False leaves calls without a key unlimited.'),
  emptyKeyStatus: statusBetween(200, 599).default(403),
  statusCode: statusBetween(200, 599).default(429),
  throwOnLimit: flag
    .default(false)
    .describe('Refuses with the usual error body, not an empty one.'),
  includeHeaders: flag.default(true),
  remainingHeader: headerName.default('X-RateLimit-Remaining'),
  replenishRateHeader: headerName.default('X-RateLimit-Replenish-Rate'),
  burstCapacityHeader: headerName.default('X-RateLimit-Burst-Capacity'),
  requestedTokensHeader: headerName.default('X-RateLimit-Requested-Tokens'),
  capacity: integer(1).optional().describe("Bucket4j's form, in place of the rate and burst."),
  refillPeriod: duration.optional(),
  refillTokens: integer(1).optional().describe('By default the capacity.'),
  ...storeFields('open'),
  refusal,
});

interface Bucket {
  operation(key: string): Extract<Operation, { cost: number }>;
  headers: [name: string, value: string][];
}

function bucketOf(args: z.output<typeof limiterArguments>): Bucket {
  const {
    replenishRate: rate,
    burstCapacity: burst,
    requestedTokens: cost,
    capacity,
    refillPeriod,
  } = args;
  if (capacity !== undefined && refillPeriod) {
    const perMs = (args.refillTokens ?? capacity) / refillPeriod;
    return {
      operation: (key) => ({
        op: 'take',
        key: `bucket4j:${key}`,
        perMs,
        burst: capacity,
        cost,
        maxWait: 0,
      }),
      headers: [],
    };
  }
  if (rate === undefined)
    throw new ConfigError('it needs replenishRate, or capacity and refillPeriod');
  if (burst > 0 && burst < rate) {
    throw new ConfigError(`burstCapacity ${burst} is below replenishRate ${rate}`, {
      path: ['burstCapacity'],
    });
  }
  return {
    operation: (key) => ({ op: 'take-by-second', key, rate, burst, cost }),
    headers: [
      [args.replenishRateHeader, String(rate)],
      [args.burstCapacityHeader, String(burst)],
      [args.requestedTokensHeader, String(cost)],
    ],
  };
}

export const requestRateLimiter = defineFilter({
  name: 'RequestRateLimiter',
  summary:
    "Spring's rate limiter, with its headers and Redis keys. Without Redis it counts per agent.",
  example:
    '{ name: RequestRateLimiter, args: { replenishRate: 10, burstCapacity: 20, keyResolver: ip } }',
  shortcut: ['replenishRate', 'burstCapacity', 'keyResolver'],
  args: withSpringKeys(limiterArguments, ['redisRateLimiter', 'bucket4jRateLimiter']),
  compile(args, context) {
    const bucket = bucketOf(args);
    const readKey = atArgument('keyResolver', () => compileResolver(args.keyResolver, context));
    const store = new Store(context, args);
    const scope = `${context.route?.id}.`;
    const keyMissing: Failure = {
      cause: 'limit-key-missing',
      status: args.emptyKeyStatus,
      message: 'The request has no key to count it by',
      usualAnswer: NO_BODY,
    };
    const limited: Failure = {
      cause: 'rate-limited',
      status: args.statusCode,
      message: 'The rate limit is reached',
      answer: args.refusal,
      usualAnswer: args.throwOnLimit ? undefined : NO_BODY,
    };

    function limitBy(exchange: Exchange, key: string | undefined) {
      if (!key) return args.denyEmptyKey ? refuse(exchange, keyMissing) : undefined;
      const operation = bucket.operation(scope + boundedKey(key));
      return andThen(store.ask(operation), (verdict) => {
        if (args.includeHeaders) {
          const { raw } = exchange.answerHeaders;
          raw.push(args.remainingHeader, String(verdict.remaining));
          for (const [name, value] of bucket.headers) raw.push(name, value);
        }
        if (verdict.allowed) noteCharge(exchange, { store, verdict, operation });
        else refuse(exchange, limited, verdict);
      });
    }

    return {
      countsByCaller: countsByCaller(args.keyResolver, context),
      onRequest: (exchange) => andThen(readKey(exchange), (key) => limitBy(exchange, key)),
    };
  },
});
