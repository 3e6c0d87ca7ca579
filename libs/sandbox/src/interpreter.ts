import variant from '@jitl/quickjs-wasmfile-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  Scope,
  type QuickJSContext,
  type QuickJSHandle,
  type QuickJSSyncVariant,
  type QuickJSWASMModule,
} from 'quickjs-emscripten-core';
import type { Deadline } from './deadline.js';
import type { SandboxLimits, ScriptJob, ThreadMessage } from './job.js';

declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
};

const PAGE_BYTES = 64 * 1024;
const INITIAL_PAGES = 256;
/** Any more, and deep recursion overflows the host's stack before the interpreter notices. */
const STACK_BYTES = 128 * 1024;
const LONGEST_MESSAGE = 1000;
const MOST_FRAMES = 20;

class Thrown extends Error {
  constructor(readonly value: unknown) {
    super('The script threw');
  }
}

function describeThrown(value: unknown, memoryIsFull: boolean): ThreadMessage {
  const { name, message, stack } = (value ?? {}) as Record<string, unknown>;
  // Without memory for an error object, the interpreter throws null.
  if ((value === null && memoryIsFull) || (name === 'InternalError' && message === 'out of memory'))
    return { type: 'memory' };
  const plain = typeof value === 'object' ? JSON.stringify(value) : String(value);
  const text = typeof message === 'string' ? `${String(name ?? 'Error')}: ${message}` : plain;
  const lines = typeof stack === 'string' ? stack.split('\n', MOST_FRAMES) : [];
  const frames = lines.map((line) => line.trim().slice(0, LONGEST_MESSAGE)).filter(Boolean);
  return { type: 'threw', message: text.slice(0, LONGEST_MESSAGE), frames };
}

function callEntry(context: QuickJSContext, job: ScriptJob, scope: Scope): string {
  const take = (result: { error?: QuickJSHandle; value?: QuickJSHandle }) => {
    if (result.error) throw new Thrown(context.dump(scope.manage(result.error)));
    return scope.manage(result.value!);
  };
  const evaluate = (code: string, file: string) =>
    take(context.evalCode(code, file, { type: 'global' }));
  if (job.setup) evaluate(job.setup, 'helpers');
  evaluate(job.source, 'script');
  const input = scope.manage(context.newString(job.input));
  return context.getString(
    take(context.callFunction(evaluate(job.entry, 'entry'), context.undefined, input)),
  );
}

/** The script may have put anything in their place. */
function printedLines(context: QuickJSContext, expression: string, scope: Scope): string[] {
  const result = context.evalCode(expression, 'entry', { type: 'global' });
  const lines: unknown = context.dump(scope.manage(result.error ?? result.value));
  return Array.isArray(lines) ? lines.filter((line) => typeof line === 'string') : [];
}

/** QuickJS in WebAssembly. A script can reach nothing but the language itself. */
export class Interpreter {
  private constructor(
    private readonly module: QuickJSWASMModule,
    private readonly memoryIsFull: () => boolean,
  ) {}

  /** The interpreter's own memory limit does not hold, so the module's memory is capped. */
  static async load({ memory }: SandboxLimits): Promise<Interpreter> {
    const wasmMemory = new WebAssembly.Memory({
      initial: INITIAL_PAGES,
      maximum: Math.floor(memory / PAGE_BYTES),
    });
    const capped = newVariant(variant as unknown as QuickJSSyncVariant, { wasmMemory });
    return new Interpreter(
      await newQuickJSWASMModuleFromVariant(capped),
      () => wasmMemory.buffer.byteLength > memory * 0.8,
    );
  }

  /** After `memory`, or if this throws, the interpreter is of no more use. */
  run(job: ScriptJob, deadline: Deadline): ThreadMessage {
    let late = false;
    const scope = new Scope();
    const runtime = scope.manage(this.module.newRuntime());
    runtime.setMaxStackSize(STACK_BYTES);
    runtime.setInterruptHandler(() => (late ||= deadline.passed));
    const context = scope.manage(runtime.newContext());
    let message: ThreadMessage;
    try {
      message = { type: 'done', output: callEntry(context, job, scope) };
    } catch (error) {
      if (!(error instanceof Thrown)) throw error;
      message = describeThrown(error.value, this.memoryIsFull());
      if (message.type === 'threw' && job.printed && !late)
        message.printed = printedLines(context, job.printed, scope);
    }
    if (message.type === 'memory') return message;
    scope.dispose();
    return late ? { type: 'timeout' } : message;
  }
}
