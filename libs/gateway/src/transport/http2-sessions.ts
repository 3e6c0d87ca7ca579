import http2 from 'node:http2';
import type { Socket } from 'node:net';
import type { ListenerSettings } from '@portico/config';
import type { Gateway } from '../gateway.js';
import { headersCheckInterval, headersTooLarge } from './client-errors.js';
import { serveHttp2 } from './http2.js';
import { peerOf } from './incoming.js';

const MOST_STREAMS = 256;
const MOST_HEADERS = 1024;
/** What HTTP/1.1 puts after a name and after a value. */
const SEPARATOR_BYTES = 2;

interface Progress {
  /** The last stream whose headers have all come. */
  lastComplete: number;
  openStreams: number;
  /** A later stream that has begun, and when that was noticed. */
  awaited?: { id: number; since: number };
}

function sizeOf(raw: readonly string[]): number {
  let bytes = 0;
  for (const text of raw) bytes += text.length + SEPARATOR_BYTES;
  return bytes;
}

/**
 * A listener's HTTP/2 connections, held to its limits on headers. Node has no time limit on these,
 * and no limit on their size until the client has acknowledged it.
 */
export class Http2Sessions {
  private readonly sessions = new Map<http2.ServerHttp2Session, Progress>();
  private readonly server: http2.Http2Server;
  private checking: NodeJS.Timeout | undefined;

  constructor(
    private readonly gateway: Gateway,
    private readonly settings: ListenerSettings,
  ) {
    this.server = http2.createServer({
      // Past its own limit Node resets the stream. The margin lets most be told why.
      settings: {
        maxConcurrentStreams: MOST_STREAMS,
        maxHeaderListSize: 2 * settings.maxHeaderSize,
      },
      maxHeaderListPairs: MOST_HEADERS,
      // Counts queued response data too; the default would refuse streams beside large downloads.
      maxSessionMemory: 64,
    });
    this.server.on('session', (session) => this.serve(session));
  }

  readonly accept = (socket: Socket): void => void this.server.emit('connection', socket);

  /** Lets open streams finish. */
  close(): void {
    for (const session of this.sessions.keys()) session.close();
  }

  private serve(session: http2.ServerHttp2Session): void {
    const { gateway, settings } = this;
    const peer = peerOf(session.socket);
    const progress: Progress = { lastComplete: 0, openStreams: 0 };
    const streamClosed = () => progress.openStreams--;
    this.watch(session, progress);
    // `close` waits for open streams, so a quiet one is not cut.
    session.setTimeout(settings.keepAliveTimeout, () => session.close());
    session.on(
      'stream',
      (
        stream: http2.ServerHttp2Stream,
        head: http2.IncomingHttpHeaders,
        flags: number,
        raw: string[],
      ) => {
        progress.lastComplete = stream.id ?? progress.lastComplete;
        progress.openStreams++;
        stream.on('close', streamClosed);
        if (sizeOf(raw) > settings.maxHeaderSize) this.refuse(stream);
        else serveHttp2(gateway, peer, stream, head, flags, raw);
      },
    );
  }

  private refuse(stream: http2.ServerHttp2Stream): void {
    stream.on('error', () => {});
    if (stream.closed || stream.destroyed) return;
    const { status, body } = headersTooLarge(this.settings);
    stream.respond({ ':status': status, 'content-type': 'application/json' });
    // The answer to HEAD has ended with its headers.
    if (stream.writable) stream.end(body);
  }

  private watch(session: http2.ServerHttp2Session, progress: Progress): void {
    this.sessions.set(session, progress);
    if (this.settings.headersTimeout > 0) {
      const interval = headersCheckInterval(this.settings);
      this.checking ??= setInterval(() => this.endStalled(), interval).unref();
    }
    session.on('close', () => {
      this.sessions.delete(session);
      if (this.sessions.size > 0) return;
      clearInterval(this.checking);
      this.checking = undefined;
    });
  }

  private endStalled(): void {
    const now = performance.now();
    for (const [session, progress] of this.sessions) {
      const id = session.state.lastProcStreamID ?? 0;
      if (id <= progress.lastComplete) continue;
      if (progress.awaited?.id !== id) progress.awaited = { id, since: now };
      if (now - progress.awaited.since < this.settings.headersTimeout) continue;
      // A request that Node has reset looks the same, so the calls beside it may finish.
      if (progress.openStreams > 0) session.close();
      else session.destroy();
    }
  }
}
