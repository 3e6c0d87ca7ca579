// As much of ZooKeeper's protocol as it takes to list a node's children.
const [GET_CHILDREN, PING, CLOSE, AUTHENTICATE] = [8, 11, -11, 100];
const [CLOSING_ID, PING_ID, AUTHENTICATION_ID] = [0, -2, -4];
const [NO_SUCH_NODE, NOT_ALLOWED, LOGIN_FAILED, SASL_REQUIRED] = [-101, -102, -115, -124];
const ADVICE: Record<number, string> = {
  [NOT_ALLOWED]: '; check its credentials',
  [LOGIN_FAILED]: '; check its credentials',
  [SASL_REQUIRED]: '; it demands SASL, and only a digest login can be given',
};
const TRANSACTION_ID_BYTES = 8;
const MOST_BYTES = 16 * 2 ** 20;

/** Its message completes the sentence "ZooKeeper …". */
export class ZooKeeperError extends Error {}

function int(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value);
  return bytes;
}

function sized(...parts: (Buffer | string)[]): Buffer {
  const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([int(bytes.length), bytes]);
}

/** Asks for a new session, but not of a read-only server: that has lost touch with its ensemble. */
export function writeGreeting(sessionMs: number): Buffer {
  const [versionAndLastSeen, sessionId] = [Buffer.alloc(12), Buffer.alloc(8)];
  const [noPassword, readOnly] = [sized(Buffer.alloc(16)), Buffer.from([0])];
  return sized(versionAndLastSeen, int(sessionMs), sessionId, noPassword, readOnly);
}

export function writeLogin(login: string): Buffer {
  return sized(int(AUTHENTICATION_ID), int(AUTHENTICATE), int(0), sized('digest'), sized(login));
}

export function writeListing(id: number, path: string): Buffer {
  const noWatch = Buffer.alloc(1);
  return sized(int(id), int(GET_CHILDREN), sized(path), noWatch);
}

export const PING_PACKET = sized(int(PING_ID), int(PING));
export const CLOSING_PACKET = sized(int(CLOSING_ID), int(CLOSE));

/** Cuts a stream of bytes into packets, each of which has its length in front. */
export class PacketParser {
  private bytes = Buffer.alloc(0);

  push(chunk: Buffer): Buffer[] {
    const packets: Buffer[] = [];
    this.bytes = Buffer.concat([this.bytes, chunk]);
    while (this.bytes.length >= 4) {
      const end = 4 + this.bytes.readUInt32BE();
      if (end > MOST_BYTES)
        throw new ZooKeeperError(`sent a packet over the limit of ${MOST_BYTES} bytes`);
      if (end > this.bytes.length) break;
      packets.push(this.bytes.subarray(4, end));
      this.bytes = this.bytes.subarray(end);
    }
    return packets;
  }
}

function readerOf(packet: Buffer) {
  let position = 0;
  function take(length: number): Buffer {
    if (position + length > packet.length)
      throw new ZooKeeperError('sent a reply that is cut short');
    return packet.subarray(position, (position += length));
  }
  return { take, int: () => take(4).readInt32BE() };
}

/** The milliseconds of silence after which the server ends the session. */
export function readGreeting(packet: Buffer): number {
  const reader = readerOf(packet);
  const [_version, sessionMs] = [reader.int(), reader.int()];
  if (sessionMs <= 0) throw new ZooKeeperError('granted no session');
  return sessionMs;
}

export interface Reply {
  /** That of a listing is positive. */
  id: number;
  names: string[];
  refusal?: string;
}

export function readReply(packet: Buffer): Reply {
  const reader = readerOf(packet);
  const id = reader.int();
  reader.take(TRANSACTION_ID_BYTES);
  const error = reader.int();
  const names: string[] = [];
  if (error !== 0 && error !== NO_SUCH_NODE)
    return { id, names, refusal: `answered with error ${error}${ADVICE[error] ?? ''}` };
  for (let left = id > 0 && error === 0 ? reader.int() : 0; left > 0; left--)
    names.push(reader.take(reader.take(4).readUInt32BE()).toString());
  return { id, names };
}
