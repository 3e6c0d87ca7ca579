// HTTP/2 written by hand, for requests that Node's client refuses to send.
import { connect } from 'node:net';

const PREFACE = 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n';
const FRAME_HEAD_BYTES = 9;
const LARGEST_FRAME = 16_384;
const [DATA, HEADERS, RESET, SETTINGS, GO_AWAY, CONTINUATION] = [0, 1, 3, 4, 7, 9];
const [END_STREAM, END_HEADERS] = [1, 4];

function frame(type: number, flags: number, stream: number, payload: Buffer = Buffer.alloc(0)) {
  const head = Buffer.alloc(FRAME_HEAD_BYTES);
  head.writeUIntBE(payload.length, 0, 3);
  head.set([type, flags], 3);
  head.writeUInt32BE(stream, 5);
  return Buffer.concat([head, payload]);
}

function literal(text: string) {
  const length = [Math.min(text.length, 127)];
  for (let rest = text.length - 127; rest >= 0; rest = rest < 128 ? -1 : rest >> 7)
    length.push(rest < 128 ? rest : (rest % 128) + 128);
  return Buffer.concat([Buffer.from(length), Buffer.from(text, 'latin1')]);
}

/** A header that is entered in the compression table, from which `repeats` takes it again. */
export function field(name: string, value: string) {
  return Buffer.concat([Buffer.from([0x40]), literal(name), literal(value)]);
}

/** The last field again, at one byte each. */
export const repeats = (count: number) => Buffer.alloc(count, 0x80 + 62);

export function requestFrames(path: string, fields: Buffer[] = [], stream = 1) {
  const start = { ':method': 'GET', ':scheme': 'http', ':authority': 'a', ':path': path };
  const block = Buffer.concat([...Object.entries(start).map((pair) => field(...pair)), ...fields]);
  const frames: Buffer[] = [];
  for (let at = 0; at < block.length; at += LARGEST_FRAME) {
    const flags = (at ? 0 : END_STREAM) | (at + LARGEST_FRAME < block.length ? 0 : END_HEADERS);
    const piece = block.subarray(at, at + LARGEST_FRAME);
    frames.push(frame(at ? CONTINUATION : HEADERS, flags, stream, piece));
  }
  return Buffer.concat(frames);
}

/**
 * Writes the pieces, never acknowledging the server's settings. Gives the body of the first answer,
 * or else `reset` or `closed`.
 */
export async function sendFrames(port: number, pieces: Iterable<Buffer> | AsyncIterable<Buffer>) {
  const socket = connect({ host: '127.0.0.1', port, signal: AbortSignal.timeout(60_000) });
  let unread = Buffer.alloc(0);
  let body = '';
  const outcome = new Promise<string>((resolve, reject) => {
    socket.on('error', (error) => error.name === 'AbortError' && reject(error));
    socket.on('close', () => resolve('closed'));
    socket.on('data', (chunk: Buffer) => {
      unread = Buffer.concat([unread, chunk]);
      while (unread.length >= FRAME_HEAD_BYTES) {
        const end = FRAME_HEAD_BYTES + unread.readUIntBE(0, 3);
        if (end > unread.length) break;
        const [type, flags] = unread.subarray(3);
        if (type === DATA) body += unread.subarray(FRAME_HEAD_BYTES, end);
        if (type! <= HEADERS && flags! & END_STREAM) resolve(body);
        if (type === RESET) resolve('reset');
        if (type === GO_AWAY && unread.readUInt32BE(FRAME_HEAD_BYTES + 4)) resolve('closed');
        unread = unread.subarray(end);
      }
    });
  }).finally(() => socket.destroy());
  socket.write(Buffer.concat([Buffer.from(PREFACE), frame(SETTINGS, 0, 0)]));
  const writing = async () => {
    for await (const piece of pieces) {
      if (socket.destroyed) break;
      socket.write(piece);
    }
  };
  return (await Promise.all([outcome, writing()]))[0];
}
