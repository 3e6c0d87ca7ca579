// A standalone agent with a capped heap, and calls to it that must end within a time cap.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import http from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { startAgent } from '../../support/portico.js';

const TIME_CAP_MS = 70_000;

export interface Call {
  headers?: Record<string, string>;
  /** A list is sent chunked. */
  body?: Buffer | string | Buffer[];
}

/** Linux keeps the highest size so far. Elsewhere the present one has to do. */
function peakMegabytesOf(pid: number) {
  const status = `/proc/${pid}/status`;
  const kilobytes = existsSync(status)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))?.[1]
    : execFileSync('ps', ['-o', 'rss=', '-p', String(pid)]);
  return Number(kilobytes) / 1024;
}

async function call(url: string, { headers, body }: Call) {
  const request = http.request(url, {
    method: body ? 'POST' : 'GET',
    headers,
    agent: new http.Agent({ keepAlive: true }),
    signal: AbortSignal.timeout(TIME_CAP_MS),
  });
  if (Array.isArray(body)) for (const chunk of body) request.write(chunk);
  request.end(Array.isArray(body) ? undefined : body);
  const [response] = (await once(request, 'response')) as [http.IncomingMessage];
  // A refusal may close the connection while the rest of the body is still being sent.
  request.on('error', () => {});
  const answer = { status: response.statusCode, text: await text(response) };
  request.destroy();
  return answer;
}

/** Writes one piece after another until the agent answers, and gives all that it answered. */
async function sendPieces(url: string, pieces: Iterable<string> | AsyncIterable<string>) {
  const { hostname: host, port } = new URL(url);
  const socket = connect({ host, port: Number(port), signal: AbortSignal.timeout(TIME_CAP_MS) });
  let answer = '';
  socket.setEncoding('latin1').on('data', (chunk) => (answer += chunk));
  const closed = new Promise((resolve) => socket.on('error', () => {}).on('close', resolve));
  for await (const piece of pieces) {
    if (answer || socket.destroyed) break;
    socket.write(piece);
  }
  await closed;
  return answer;
}

export async function startCappedAgent(configFile: string, heapMegabytes: number) {
  const agent = await startAgent(['--config', configFile], {
    env: { NODE_OPTIONS: `--max-old-space-size=${heapMegabytes}` },
  });
  return {
    port: Number(new URL(agent.url).port),
    stop: agent.stop,
    call: (path: string, options: Call = {}) => call(agent.url + path, options),
    sendPieces: (pieces: Iterable<string> | AsyncIterable<string>) => sendPieces(agent.url, pieces),
    peakMegabytes: () => peakMegabytesOf(agent.pid),
  };
}
