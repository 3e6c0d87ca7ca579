import { STATUS_CODES, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { ListenerSettings } from '@portico/config';

const LINGER_MS = 2000;

interface Refusal {
  status: number;
  body: string;
}

function refusal(status: number, problem: string): Refusal {
  const message = `The request line and headers ${problem}`;
  return { status, body: JSON.stringify({ status, error: STATUS_CODES[status], message }) };
}

export function headersTooLarge({ maxHeaderSize }: ListenerSettings): Refusal {
  return refusal(431, `are over the limit of ${maxHeaderSize} bytes`);
}

/** How often to look for headers that are late. */
export function headersCheckInterval({ headersTimeout }: ListenerSettings): number {
  return Math.min(1000, Math.ceil(headersTimeout / 4) || 1000);
}

function refusalOf(code: string | undefined, settings: ListenerSettings): Refusal {
  if (code === 'HPE_HEADER_OVERFLOW') return headersTooLarge(settings);
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT')
    return refusal(408, `did not arrive within ${settings.headersTimeout} ms`);
  return { status: 400, body: '' };
}

/** Answers a request that could not be parsed, and closes its connection. */
export function refuseMalformed(
  error: NodeJS.ErrnoException,
  socket: Socket & { _httpMessage?: ServerResponse | null },
  settings: ListenerSettings,
): void {
  // The parser reports again for each further piece of a request that is already refused.
  if (socket.writableEnded) return;
  if (!socket.writable || socket._httpMessage?.headersSent) return void socket.destroy();
  const { status, body } = refusalOf(error.code, settings);
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    ...(body ? ['Content-Type: application/json'] : []),
    `Content-Length: ${body.length}`,
  ];
  // With a call under way its answer must not follow this one, so there is no time to linger.
  const callUnderWay = Boolean(socket._httpMessage);
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`);
  if (callUnderWay) socket.destroySoon();
  else setTimeout(() => socket.destroy(), LINGER_MS).unref();
}
