import type { Duplex } from 'node:stream';
import { BodyStream } from './body-stream.js';
import { ChunkList } from './chunk-list.js';
import { failure, FailureError } from './failure.js';
import { HeaderList } from './header-list.js';

export interface Response {
  status: number;
  headers: HeaderList;
  /** `Content-Length` is set from a Buffer when it is sent. */
  body: Buffer | BodyStream | undefined;
  /** Those of a buffered body. */
  trailers?: HeaderList;
  /** With status 101, the upstream's side of the connection. */
  tunnel?: Duplex;
}

export function createResponse(
  status: number,
  headers: Readonly<Record<string, string | readonly string[]>> = {},
  body?: Buffer | string,
): Response {
  return {
    status,
    headers: HeaderList.from(headers),
    body: typeof body === 'string' ? Buffer.from(body) : body,
  };
}

export function hasNoBody(method: string, status: number): boolean {
  return method === 'HEAD' || status < 200 || status === 204 || status === 304;
}

/** Frees the upstream connection of a response that will not be sent. */
export function discardResponse(response: Response | undefined): void {
  if (response?.body instanceof BodyStream) response.body.cancel();
  response?.tunnel?.destroy();
}

export function responseTooLarge(limit: number): FailureError {
  const message = `The upstream's answer is over the limit of ${limit} bytes for a buffered body`;
  return new FailureError(failure('upstream-invalid', message));
}

/** Holds the whole body in memory, still in its content encoding. It can be sent afterwards. */
export function bufferResponse(
  response: Response,
  limit: number,
  onBytes?: (count: number) => void,
): Promise<Buffer> {
  const { body } = response;
  if (!(body instanceof BodyStream)) {
    onBytes?.(body?.length ?? 0);
    return Promise.resolve(body ?? Buffer.alloc(0));
  }
  return new Promise((resolve, reject) => {
    const chunks = new ChunkList();
    body.pipe({
      write(chunk) {
        chunks.push(chunk);
        onBytes?.(chunk.length);
        if (chunks.length <= limit) return true;
        reject(responseTooLarge(limit));
        body.cancel();
        return false;
      },
      end(trailers) {
        const whole = chunks.toBuffer();
        response.body = whole;
        response.trailers = trailers;
        resolve(whole);
      },
      fail: (reason) => reject(new FailureError(reason)),
    });
  });
}

/** Plugins are not type-checked. Turns text into bytes, and throws for what cannot be sent. */
export function makeSendable(response: Response): Response {
  if (!(response.status >= 100 && response.status <= 999)) {
    throw new TypeError(`${response.status} is not the status of an answer`);
  }
  if (typeof response.headers?.deleteWhere !== 'function') {
    throw new TypeError('A response must come from createResponse');
  }
  const body: unknown = response.body;
  if (body === undefined || body instanceof BodyStream || Buffer.isBuffer(body)) return response;
  if (body === null) response.body = undefined;
  else if (typeof body === 'string' || body instanceof Uint8Array)
    response.body = Buffer.from(body);
  else throw new TypeError('The body of a response must be a Buffer or text');
  return response;
}
