import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import http2 from 'node:http2';
import https from 'node:https';
import { tmpdir } from 'node:os';
import path from 'node:path';
import tls from 'node:tls';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createAuthority } from '../../../../test/support/certificates.js';
import {
  problemsOf,
  readAll,
  serve,
  startGateway,
  startUpstream,
} from '../test-support/harness.js';

let authority;
beforeAll(async () => {
  authority = await createAuthority();
});

describe('for callers', () => {
  async function nameServed(port, servername, options) {
    const socket = tls.connect({
      host: '127.0.0.1',
      port,
      servername,
      rejectUnauthorized: false,
      ...options,
    });
    await once(socket, 'secureConnect');
    const { subjectaltname } = socket.getPeerCertificate();
    socket.destroy();
    return subjectaltname;
  }

  test('the certificate is chosen by server name and reloaded, unless the new one is bad', async () => {
    const folder = mkdtempSync(path.join(tmpdir(), 'portico-tls-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const save = (files) =>
      Object.entries(files).forEach(([name, pem]) => writeFileSync(path.join(folder, name), pem));
    save(await authority.issue('first.test'));
    const certificates = [{ cert: 'cert', key: 'key' }, await authority.issue('*.shop.test')];
    const warnings = [];
    const log = { info() {}, warn: (message) => warnings.push(message) };
    const { port } = await startGateway(
      { server: { tls: { certificates, reloadInterval: 50 } } },
      { log, compile: { baseDirectory: folder } },
    );
    expect(await nameServed(port, 'eu.shop.test')).toBe('DNS:*.shop.test');
    expect(await nameServed(port, 'unknown.test')).toBe('DNS:first.test');

    const renewed = await authority.issue('renewed.test');
    save({ cert: renewed.cert });
    await expect.poll(() => warnings).toEqual(['Kept the old TLS certificates']);
    expect(await nameServed(port, 'unknown.test')).toBe('DNS:first.test');
    save(renewed);
    await expect.poll(() => nameServed(port, 'unknown.test')).toBe('DNS:renewed.test');
  });

  test('HTTP/2 and HTTP/1.1 are both served, to callers with a certificate', async () => {
    const upstream = await startUpstream();
    const { ca } = authority;
    const { port } = await startGateway({
      server: { tls: { certificates: [await authority.issue('127.0.0.1')], clientCa: ca } },
      routes: [{ id: 'all', uri: upstream.url }],
    });
    const url = `https://127.0.0.1:${port}`;
    const caller = { ca, ...(await authority.issue('caller')) };
    const session = http2.connect(url, caller);
    onTestFinished(() => session.destroy());
    expect(String(await readAll(session.request({ ':path': '/' })))).toBe('ok');
    const [response] = await once(https.get(url, { ...caller, agent: false }), 'response');
    expect(String(await readAll(response))).toBe('ok');
    await expect(once(https.get(url, { ca, agent: false }), 'response')).rejects.toThrow(
      /certificate|hang up|ECONNRESET/,
    );
    expect(upstream.requests.map(({ headers }) => headers['x-forwarded-proto'])).toEqual([
      'https',
      'https',
    ]);
  });
});

describe('to upstreams', () => {
  test('trust, name and client certificate are as configured', async () => {
    const { ca } = authority;
    const options = {
      ...(await authority.issue('127.0.0.1', 'api.test')),
      ca,
      requestCert: true,
      rejectUnauthorized: false,
    };
    const { port } = await serve(
      https.createServer(options, ({ socket }, response) =>
        response.end(`${socket.servername} ${socket.getPeerCertificate().subject?.CN}`),
      ),
    );
    const settings = {
      untrusted: undefined,
      trusted: { ca },
      named: { ca, serverName: 'api.test', ...(await authority.issue('gateway')) },
      misnamed: { ca, serverName: 'other.test' },
      insecure: { insecure: true },
    };
    const { send } = await startGateway({
      routes: Object.entries(settings).map(([id, each]) => ({
        id,
        uri: `https://127.0.0.1:${port}`,
        predicates: [`Path=/${id}`],
        tls: each,
      })),
    });
    expect((await send('/trusted')).body).toBe('false undefined');
    expect((await send('/named')).body).toBe('api.test gateway');
    expect((await send('/insecure')).status).toBe(200);
    expect((await send('/untrusted')).json().cause).toBe('upstream-unreachable');
    expect((await send('/misnamed')).json().cause).toBe('upstream-unreachable');
  });

  test('a bad key is refused at load, and a release may not name a file', async () => {
    const route = (settings) => ({
      routes: [{ id: 'a', uri: 'https://127.0.0.1', tls: settings }],
    });
    const mismatched = { ...(await authority.issue('a')), key: (await authority.issue('b')).key };
    expect(await problemsOf(route(mismatched))).toEqual([
      expect.stringContaining('cannot be used'),
    ]);
    expect(await problemsOf(route({ ca: 'ca.pem' }), { origin: 'release' })).toEqual([
      expect.stringContaining(`a release cannot read the agent's file "ca.pem"`),
    ]);
  });
});

test('a mix-up of certificates and keys is named plainly, and shows no key', async () => {
  const [own, other] = [await authority.issue('a.test'), await authority.issue('b.test')];
  const problemsWith = (settings) =>
    problemsOf({ routes: [{ id: 'a', uri: 'https://a.test', tls: settings }] });
  expect([
    ...(await problemsWith({ ca: own.key })),
    ...(await problemsWith({ cert: own.cert, key: own.cert })),
    ...(await problemsWith({ cert: own.cert, key: other.key })),
  ]).toEqual([
    expect.stringMatching(/: the PEM text holds no certificate$/),
    expect.stringMatching(/: the PEM text holds no private key$/),
    expect.stringMatching(/: the key does not belong to the certificate$/),
  ]);
});
