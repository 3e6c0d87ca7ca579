import { connect, type Socket } from 'node:net';
import { describeError } from '../../log.js';
import {
  CLOSING_PACKET,
  PacketParser,
  PING_PACKET,
  readGreeting,
  readReply,
  writeGreeting,
  writeListing,
  writeLogin,
  ZooKeeperError,
} from './zookeeper-packets.js';

const WANTED_SESSION_MS = 30_000;
const PINGS_PER_SESSION_TIME = 3;
const LARGEST_ID = 2 ** 31 - 1;

export interface ZooKeeperServer {
  /** As it is written in the config. */
  name: string;
  host: string;
  port: number;
}

interface Listing {
  path: string;
  timer: NodeJS.Timeout;
  resolve(names: string[]): void;
  reject(error: Error): void;
}

/** One connection, on which any number of listings may be under way. It ends at the first fault. */
export class ZooKeeperSession {
  isOpen = true;
  private readonly socket: Socket;
  private readonly parser = new PacketParser();
  private readonly listings = new Map<number, Listing>();
  private lastId = 0;
  /** Set once the session is granted. */
  private pinging: NodeJS.Timeout | undefined;

  constructor(
    private readonly server: ZooKeeperServer,
    private readonly timeoutMs: number,
    private readonly login?: string,
  ) {
    this.socket = connect({ host: server.host, port: server.port, noDelay: true })
      .on('data', (chunk: Buffer) => this.receive(chunk))
      .on('error', (error) => this.fail(`cannot be reached: ${describeError(error)}`))
      .on('close', () => this.fail('closed the connection'));
    this.socket.write(writeGreeting(WANTED_SESSION_MS));
  }

  /** A node that does not exist has no children. */
  children(path: string): Promise<string[]> {
    const id = (this.lastId = (this.lastId % LARGEST_ID) + 1);
    return new Promise((resolve, reject) => {
      const giveUp = () => this.fail(`gave no answer within ${this.timeoutMs} ms`);
      this.listings.set(id, { path, resolve, reject, timer: setTimeout(giveUp, this.timeoutMs) });
      if (this.pinging) this.socket.write(writeListing(id, path));
    });
  }

  close(): void {
    if (this.isOpen && this.pinging) this.socket.write(CLOSING_PACKET);
    this.fail('is no longer asked');
  }

  private receive(chunk: Buffer): void {
    try {
      for (const packet of this.parser.push(chunk)) {
        if (this.pinging) this.answer(packet);
        else this.begin(readGreeting(packet));
      }
    } catch (error) {
      this.fail(describeError(error));
    }
  }

  private begin(sessionMs: number): void {
    const ping = () => this.socket.write(PING_PACKET);
    this.pinging = setInterval(ping, sessionMs / PINGS_PER_SESSION_TIME).unref();
    if (this.login !== undefined) this.socket.write(writeLogin(this.login));
    for (const [id, { path }] of this.listings) this.socket.write(writeListing(id, path));
  }

  private answer(packet: Buffer): void {
    const { id, names, refusal } = readReply(packet);
    const listing = this.listings.get(id);
    if (!listing && refusal) throw new ZooKeeperError(refusal);
    if (!listing) return;
    this.listings.delete(id);
    clearTimeout(listing.timer);
    if (refusal) listing.reject(this.errorOf(refusal));
    else listing.resolve(names);
  }

  private fail(what: string): void {
    this.isOpen = false;
    clearInterval(this.pinging);
    this.socket.destroy();
    for (const { timer, reject } of this.listings.values()) {
      clearTimeout(timer);
      reject(this.errorOf(what));
    }
    this.listings.clear();
  }

  private errorOf(what: string): Error {
    return new Error(`ZooKeeper at ${this.server.name} ${what}`);
  }
}
