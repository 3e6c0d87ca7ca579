export type { Answer } from './answer.js';
export { compileFlow } from './compile-flow.js';
export type {
  CompiledFlow,
  FlowOutcome,
  FlowReport,
  FlowRequest,
  StartedFlow,
} from './compiled-flow.js';
export { CallError, CallRefusal, flowCauses, FlowError } from './errors.js';
export { describeFunctions, type FunctionDescription } from './functions/catalog.js';
export { httpCaller, type HttpReply, type HttpRequest, type SendHttp } from './http/caller.js';
export type { CallRequest, FlowContext, Scope } from './run/context.js';
export { Mask } from './run/mask.js';
export { ReplySize } from './run/reply-size.js';
export type { NodeTrace } from './run/trace.js';
export { groovyEngine, type GroovyHost } from './scripts/groovy.js';
export { javaScriptEngine } from './scripts/javascript.js';
export type * from './seams.js';
export type { Site } from './site.js';
export { parseIfJson, parseJson, writeJson } from './values/json.js';
export { Decimal, type Value, type ValueObject } from './values/value.js';
