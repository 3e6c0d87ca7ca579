import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { listenerSchema, type ListenerSettings } from '@portico/config';
import type { Gateway } from '../gateway.js';
import { Certificates } from './certificates.js';
import { headersCheckInterval, refuseMalformed } from './client-errors.js';
import { EndOfTurn } from './end-of-turn.js';
import { serveHttp1, type ListenerState } from './http1.js';
import { Http2Sessions } from './http2-sessions.js';
import { switchByAlpn, switchByPreface } from './protocol-switch.js';
import { GatewayRequest, serveWebSocket } from './websocket.js';

export interface ListenOptions {
  host: string;
  /** Without one, it serves only the connections that are given to `accept`. */
  port?: number;
  settings?: ListenerSettings;
  /** What the names of certificate files are relative to. */
  baseDirectory?: string;
}

export interface Listener {
  readonly port: number;
  /** Serves a connection that another process has accepted. */
  accept(socket: Socket, othersWait?: boolean): void;
  /** Stops accepting, lets calls under way finish, and cuts what is left at the deadline. */
  close(deadlineMs?: number): Promise<void>;
}

const BACKLOG = 4096;
const IDLE_SWEEP_MS = 100;

function createHttp1Server(gateway: Gateway, settings: ListenerSettings, baseDirectory?: string) {
  const options = {
    IncomingMessage: GatewayRequest,
    maxHeaderSize: settings.maxHeaderSize,
    headersTimeout: settings.headersTimeout,
    connectionsCheckingInterval: headersCheckInterval(settings),
    // An upload may take any time; a stalled one meets the route's response timeout.
    requestTimeout: 0,
    keepAliveTimeout: settings.keepAliveTimeout,
    keepAlive: true,
    keepAliveInitialDelay: 60_000,
    highWaterMark: 64 * 1024,
  };
  if (!settings.tls) return http.createServer(options);

  const certificates = Certificates.fromFolder(settings.tls, baseDirectory);
  const server = https.createServer({
    ...options,
    ...certificates.defaultMaterial,
    handshakeTimeout: settings.headersTimeout || undefined,
    requestCert: settings.tls.clientCa !== undefined,
    ALPNProtocols: settings.http2 ? ['h2', 'http/1.1'] : ['http/1.1'],
    SNICallback: (serverName, use) => use(null, certificates.contextFor(serverName)),
  });
  const reloading = setInterval(
    () =>
      certificates.reload(gateway.runtime.log) &&
      server.setSecureContext(certificates.defaultMaterial),
    Math.max(settings.tls.reloadInterval, 50),
  );
  reloading.unref();
  return server.on('close', () => clearInterval(reloading));
}

/** Serves HTTP/1.1, HTTP/2 and WebSocket on one port, with or without TLS. */
export async function listen(gateway: Gateway, options: ListenOptions): Promise<Listener> {
  const settings = options.settings ?? listenerSchema.parse({});
  const state: ListenerState = { gateway, endOfTurn: new EndOfTurn(), draining: false };
  const sockets = new Set<Socket>();
  const sessions = settings.http2 ? new Http2Sessions(gateway, settings) : undefined;

  const server: http.Server = createHttp1Server(gateway, settings, options.baseDirectory);
  // Past this count Node drops header lines silently; their size is limited already.
  server.maxHeadersCount = 0;
  server.on('request', (request, response) => serveHttp1(state, request, response, false));
  server.on('checkContinue', (request, response) => serveHttp1(state, request, response, true));
  server.on('upgrade', (request, socket, head) =>
    serveWebSocket(state, request, socket as Socket, head),
  );
  server.on('clientError', (error, socket) => refuseMalformed(error, socket as Socket, settings));
  if (sessions) {
    if (settings.tls) switchByAlpn(server, sessions.accept);
    else switchByPreface(server, sessions.accept, settings.headersTimeout);
  }
  server.on('connection', (socket) => {
    state.endOfTurn.makeRoomForConnections(false);
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket));
  });

  const { host, port } = options;
  // Node starts to enforce the headers timeout on this event.
  if (port === undefined) server.emit('listening');
  else await once(server.listen({ host, port, backlog: BACKLOG }), 'listening');
  server.on('error', (error) =>
    gateway.runtime.log.error('Could not accept', { error: error.message }),
  );

  const closeIdle = () => {
    server.closeIdleConnections();
    sessions?.close();
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  };
  return {
    port: (server.address() as AddressInfo | null)?.port ?? 0,
    accept(socket, othersWait = false) {
      // As for the connections that each kind of server accepts by itself.
      socket.allowHalfOpen = !settings.tls;
      server.emit('connection', socket);
      state.endOfTurn.makeRoomForConnections(othersWait);
    },
    async close(deadlineMs = 0) {
      state.draining = true;
      const closed = new Promise((resolve) => server.close(resolve));
      const sweep = setInterval(closeIdle, IDLE_SWEEP_MS);
      const deadline = setTimeout(() => sockets.forEach((socket) => socket.destroy()), deadlineMs);
      await closed;
      // The server does not count the sockets that it was handed.
      await Promise.all(
        [...sockets].map((socket) => new Promise((end) => socket.on('close', end))),
      );
      clearInterval(sweep);
      clearTimeout(deadline);
    },
  };
}
