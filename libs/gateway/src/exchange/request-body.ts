import { ChunkList } from './chunk-list.js';
import { failure, FailureError, type Failure } from './failure.js';

/** The caller's body as the transport gives it. Nothing is read until `chunks` is called. */
export interface BodySource {
  /** Undefined for a chunked body. */
  readonly length: number | undefined;
  chunks(): AsyncIterable<Buffer>;
}

export function requestTooLarge(limit: number): FailureError {
  const message = `The request body is over the limit of ${limit} bytes for a buffered body`;
  return new FailureError(failure('body-too-large', message));
}

/** Streams unless a filter buffers it. */
export class RequestBody {
  static readonly empty = new RequestBody(Buffer.alloc(0));

  private consumed = false;
  private buffering: Promise<Buffer> | undefined;

  constructor(private content: Buffer | BodySource) {}

  /** Undefined while a chunked body has not been buffered. */
  get length(): number | undefined {
    return this.content.length;
  }

  /** The bytes, if they are in memory. */
  get bytes(): Buffer | undefined {
    return Buffer.isBuffer(this.content) ? this.content : undefined;
  }

  /** Whether it can still be sent from its start. */
  get replayable(): boolean {
    return !this.consumed || Buffer.isBuffer(this.content);
  }

  async *chunks(): AsyncGenerator<Buffer> {
    if (Buffer.isBuffer(this.content)) {
      yield this.content;
      return;
    }
    if (this.consumed) throw new Error('The request body was streamed before, and is gone');
    this.consumed = true;
    yield* this.content.chunks();
  }

  /** Holds the whole body in memory, still in its content encoding. It can be sent afterwards. */
  buffer(limit: number): Promise<Buffer> {
    if ((this.length ?? 0) > limit) return Promise.reject(requestTooLarge(limit));
    return (this.buffering ??= this.collect(limit));
  }

  /** The same body, which ends the call with `refusal` once it grows past `limit` bytes. */
  limitedTo(limit: number, refusal: (bytesSeen: number) => Failure): RequestBody {
    const whole = () => this.chunks();
    return new RequestBody({
      length: this.length,
      async *chunks() {
        let seen = 0;
        for await (const chunk of whole()) {
          seen += chunk.length;
          if (seen > limit) throw new FailureError(refusal(seen));
          yield chunk;
        }
      },
    });
  }

  private async collect(limit: number): Promise<Buffer> {
    if (Buffer.isBuffer(this.content)) return this.content;
    const chunks = new ChunkList();
    for await (const chunk of this.chunks()) {
      chunks.push(chunk);
      if (chunks.length > limit) throw requestTooLarge(limit);
    }
    return (this.content = chunks.toBuffer());
  }
}

/** Plugins are not type-checked, and may hold the class of another copy of Portico. */
export function toRequestBody(body: RequestBody | Buffer | string): RequestBody {
  if (body instanceof RequestBody) return body;
  if (typeof body === 'string') return new RequestBody(Buffer.from(body));
  if (Buffer.isBuffer(body)) return new RequestBody(body);
  if (typeof (body as Partial<BodySource> | undefined)?.chunks === 'function') return body;
  throw new TypeError('The body of a request must be a Buffer or text');
}
