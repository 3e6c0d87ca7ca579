import { isRecord, type FlowNode } from '@portico/config';
import {
  CallError,
  CallRefusal,
  ReplySize,
  writeJson,
  type Caller,
  type FlowEnvironment,
  type Value,
} from '@portico/flow';
import type { CompileContext } from '../compile/context.js';
import { FailureError } from '../exchange/failure.js';
import { decodeHeaderText, HeaderList } from '../exchange/header-list.js';
import type { ExchangeLink } from '../flows/link.js';
import type { RpcCall } from './call.js';

const linesOf = (value: Value) =>
  [value ?? []].flat().map((item) => (typeof item === 'string' ? item : writeJson(item)));

function rpcCaller(
  context: CompileContext,
  connect: (node: FlowNode) => Promise<RpcCall>,
  addressOf: (node: FlowNode) => string,
): Caller {
  const limit = context.policies.requests.bufferLimit;
  const { maxBytes } = context.policies.flows;
  return {
    async compile(node) {
      const call = await connect(node);
      const address = addressOf(node);
      // A flow keeps names in upper case, and the names of Dubbo's attachments are case-sensitive.
      const written = isRecord(node.headers) ? Object.keys(node.headers) : [];
      const spellings = new Map(written.map((name) => [name.toUpperCase(), name]));
      return (request, { run }) => {
        const link = run.link as ExchangeLink;
        request.url = address;
        const lines = Object.entries({ ...run.passedHeaders, ...request.headers }).map(
          ([name, value]) => [spellings.get(name) ?? name.toLowerCase(), linesOf(value)] as const,
        );
        return async (timeoutMs) => {
          const size = new ReplySize(run, maxBytes);
          link.beginCall();
          try {
            const headers = HeaderList.from(Object.fromEntries(lines));
            const reply = await call(request.body, headers, {
              limit,
              timeoutMs,
              parent: link.parent,
              onBytes: size.add,
            });
            run.throwIfStopped();
            const metadata = [...reply.headers].map(([name, value]) => [
              name.toUpperCase(),
              decodeHeaderText(value),
            ]);
            return { headers: Object.fromEntries(metadata), readBody: () => reply.body };
          } catch (error) {
            size.keep(0);
            if (!(error instanceof FailureError)) throw error;
            const Kind = error.failure.status < 500 ? CallRefusal : CallError;
            throw new Kind(error.message, { cause: error });
          } finally {
            link.endCall();
          }
        };
      };
    },
  };
}

/** Each protocol's code is loaded only for a flow that uses it. */
export function rpcCallers(context: CompileContext): FlowEnvironment['callers'] {
  return {
    grpc: rpcCaller(
      context,
      async ({ grpc }) => (await import('./grpc/client.js')).connectGrpc(grpc!, context),
      ({ grpc }) => `grpc://${grpc!.service}/${grpc!.method}`,
    ),
    dubbo: rpcCaller(
      context,
      async ({ dubbo }) => (await import('./dubbo/client.js')).connectDubbo(dubbo!, context),
      ({ dubbo }) => `dubbo://${dubbo!.service}/${dubbo!.method}`,
    ),
  };
}
