import type { JsonValue } from '@bufbuild/protobuf';
import type { GrpcSettings } from '@portico/config';
import type { Value } from '@portico/flow';
import type { CompileContext } from '../../compile/context.js';
import type { Filter, Target } from '../../definitions/definitions.js';
import { RequestBody } from '../../exchange/request-body.js';
import { bufferResponse } from '../../exchange/response.js';
import { readJsonBody, type RpcCall } from '../call.js';
import { GrpcMethod, readDescriptorSet } from './method.js';
import { reflectedMethod } from './reflection.js';
import { callUnary, frameMessage, makeGrpcHeaders, readMessage } from './wire.js';

function findMethod(
  { service, method, descriptor }: GrpcSettings,
  target: Target,
  context: CompileContext,
) {
  if (descriptor === undefined) return reflectedMethod(target, service, method);
  const described = new GrpcMethod(readDescriptorSet(descriptor, context), service, method);
  return () => described;
}

/** A number that a double would change becomes text, which protobuf reads digit for digit. */
const asJson = (value: Value) => JSON.parse(JSON.stringify(value ?? {})) as JsonValue;

export async function connectGrpc(
  settings: GrpcSettings,
  context: CompileContext,
): Promise<RpcCall> {
  const target = await context.target(settings.uri);
  const currentMethod = findMethod(settings, target, context);
  const form = { alwaysEmitImplicit: true, useProtoFieldName: settings.protoNames ?? false };
  return async (input, headers, options) => {
    const method = await currentMethod();
    const message = method.encode(asJson(input), true);
    const reply = await callUnary(target, { path: method.path, headers, message }, options);
    return { body: method.decode(reply.message, form) as Value, headers: reply.headers };
  };
}

export async function compileJsonToGrpc(
  settings: GrpcSettings,
  context: CompileContext,
): Promise<Filter> {
  const currentMethod = findMethod(settings, await context.target(settings.uri), context);
  const limit = context.policies.requests.bufferLimit;
  const timeoutMs = context.route?.responseTimeout ?? context.policies.upstream.responseTimeout;
  return {
    async around(exchange, next) {
      const input = await readJsonBody(exchange, limit);
      const method = await currentMethod();
      const { request } = exchange;
      exchange.body = new RequestBody(frameMessage(method.encode(asJson(input), false)));
      Object.assign(exchange, { method: 'POST', path: method.path, query: undefined });
      makeGrpcHeaders(exchange.headers, timeoutMs);
      // The sender picks HTTP/2 for gRPC that arrived over it.
      exchange.request = { ...request, httpVersion: '2.0' };
      await next();
      exchange.request = request;
      const { response } = exchange;
      if (!response || exchange.responseIsFinal) return;
      const body = await bufferResponse(response, limit);
      const json = method.decode(readMessage({ ...response, body }));
      response.headers.deleteWhere((name) => /^(?:content-|grpc-)/.test(name));
      response.headers.set('Content-Type', 'application/json');
      Object.assign(response, { body: Buffer.from(JSON.stringify(json)), trailers: undefined });
    },
  };
}
