import { once } from 'node:events';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Logger } from '@nestjs/common';
import { getIntrospectionQuery } from 'graphql';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import WebSocket from 'ws';
import { linkLimits } from '@portico/protocol';
import { Apps } from '../apps/apps.js';
import { startTestPlane } from '../test-support/index.js';
import { CREATE_APP, RENAME_TENANT, SIGN_UP, TENANT_CHANGED } from '../test-support/operations.js';
import { useEverySecret } from '../test-support/secret-operations.js';

const PAGES = ['index.html', 'apps/index.html', '404.html', '_next/static/a1.js', '.hidden'];
const TENANT = '{ tenant { name } }';

let plane, owner, consoleDirectory;
beforeAll(async () => {
  consoleDirectory = await mkdtemp(join(tmpdir(), 'portico-console-'));
  for (const page of PAGES) {
    await mkdir(dirname(join(consoleDirectory, page)), { recursive: true });
    await writeFile(join(consoleDirectory, page), page);
  }
  const publicUrl = 'https://portico.example.com';
  plane = await startTestPlane({ consoleDirectory, publicUrl, logLevel: 'silent' });
  owner = await plane.signUp();
});
afterAll(async () => {
  await plane?.close();
  await rm(consoleDirectory, { recursive: true });
});

const post = (body, headers = {}) =>
  fetch(`${plane.url}/graphql`, {
    method: 'POST',
    body,
    duplex: 'half',
    headers: { 'content-type': 'application/json', ...headers },
  });

test.each([
  ['/', 200, 'index.html', 'no-cache'],
  ['/apps?id=1', 200, 'apps/index.html', 'no-cache'],
  ['/_next/static/a1.js', 200, '_next/static/a1.js', 'public, max-age=31536000, immutable'],
  ['/_next/static/gone.js', 404, '404.html', 'no-store'],
  ['/.hidden', 404, '404.html', 'no-store'],
])('serves the console at %s', async (path, status, page, caching) => {
  const response = await fetch(plane.url + path, { headers: { accept: 'text/html' } });
  expect([response.status, await response.text()]).toEqual([status, page]);
  expect(response.headers.get('cache-control')).toBe(caching);
  expect(response.headers.get('content-security-policy')).toMatch(
    /^default-src 'self';.*frame-ancestors 'none'/,
  );
});

test('refuses a WebSocket at a page', async () => {
  const [error] = await once(new WebSocket(`${plane.url}/apps/agent/link`), 'error');
  expect(error.message).toContain('404');
});

describe('a cookie is of no use to another site', () => {
  test.each([
    { origin: 'https://elsewhere.example' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'http://portico.example.com' },
    { 'sec-fetch-site': 'same-site' },
  ])('with %j', async (headers) => {
    const answer = await owner.with(headers).send(RENAME_TENANT, { name: 'Forged' });
    expect([answer.status, answer.errors[0].extensions.code]).toEqual([403, 'FORBIDDEN']);
    expect((await owner.request(TENANT)).tenant.name).toBe('Example');
  });

  test('through a form, a link or a preflight', async () => {
    const body = JSON.stringify({ query: TENANT });
    for (const type of [
      'text/plain',
      'application/x-www-form-urlencoded',
      'text/plain; application/json',
    ]) {
      expect((await post(body, { ...owner.headers, 'content-type': type })).status).toBe(415);
    }
    const url = `${plane.url}/graphql?query=${TENANT}`;
    expect((await fetch(url, { headers: owner.headers })).status).toBe(405);
    const preflight = await fetch(url, {
      method: 'OPTIONS',
      headers: { origin: 'https://elsewhere.example' },
    });
    expect(preflight.headers.has('access-control-allow-origin')).toBe(false);
  });

  test('through a WebSocket', async () => {
    const feed = owner.with({ origin: 'https://elsewhere.example' }).subscribe(TENANT_CHANGED);
    await expect.poll(() => feed.error?.message).toContain('403');
  });

  test('while the console itself is let in, at either of its addresses', async () => {
    for (const origin of [plane.url, 'https://portico.example.com']) {
      const feed = owner.with({ origin }).subscribe(TENANT_CHANGED);
      await owner.with({ origin }).request(TENANT);
      await expect.poll(() => feed.latest).toBeDefined();
      await feed.close();
    }
  });
});

describe('limits', () => {
  const nested = (depth) => `{ ${'a { '.repeat(depth - 1)} b ${'}'.repeat(depth)}`;
  const repeat = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join(' ');
  const bomb = repeat(40, (n) => `fragment f${n} on Tenant { ...f${n + 1} ...f${n + 1} }`);
  const aliases = (fields) => `{ tenant { ${repeat(fields - 1, (n) => `a${n}: id`)} } }`;

  test.each([
    ['depth 13', nested(13), '13 levels of depth; the limit is 12'],
    ['depth 12, which gets as far as its unknown field', nested(12), 'Cannot query field'],
    ['31 operations', `{ ${repeat(31, (n) => `t${n}: tenant { id }`)} }`, 'the limit is 30'],
    [
      'a fragment bomb',
      `{ tenant { ...f0 } } ${bomb} fragment f40 on Tenant { id }`,
      'limit is 1000',
    ],
    ['a fragment cycle', '{ tenant { ...f } } fragment f on Tenant { ...f }', 'within itself'],
    [
      'a wide unused fragment',
      `${TENANT} fragment f on Tenant { ${'id '.repeat(5000)} }`,
      '1000 fields',
    ],
    ['a long text', `${TENANT} #${'x'.repeat(200_000)}`, 'at most 128 KB'],
    ['no GraphQL', '{{{', 'Syntax Error'],
    ['depth 3,000', nested(3000), 'deeper than 100 brackets'],
    [
      'a list nested 4,900 deep',
      `{ members(search: ${'['.repeat(4900)}${']'.repeat(4900)}) { totalCount } }`,
      'deeper than 100 brackets',
    ],
    ['1,001 aliases', aliases(1001), '1001 fields; the limit is 1000'],
    ['10,000 aliases', aliases(10_000), '10000 tokens'],
    ['a page of 201', '{ members(first: 201) { totalCount } }', '1 to 200 items'],
    ['a page of two billion', '{ members(first: 2000000000) { totalCount } }', '1 to 200 items'],
    ['a false cursor', '{ members(after: "x") { totalCount } }', 'not a cursor'],
    ['a NUL', '{ members(search: "\\u0000") { totalCount } }', 'NUL'],
  ])('refuses %s', async (_name, query, message) => {
    expect(await owner.errorOf(query)).toMatchObject({
      code: 'BAD_INPUT',
      message: expect.stringContaining(message),
    });
  });

  test('lets through a request at each limit', async () => {
    expect(Object.keys((await owner.request(aliases(1000))).tenant)).toHaveLength(999);
    const operations = `{ ${repeat(30, (n) => `t${n}: tenant { id }`)} }`;
    expect(Object.keys(await owner.request(operations))).toHaveLength(30);
    expect(await owner.request(TENANT.padEnd(128 * 1024))).toHaveProperty('tenant');
    expect(await owner.request('{ members(first: 200) { totalCount } }')).toHaveProperty('members');
  });

  test('refuses deeply nested variables', async () => {
    const query = `query ($value: JSON!) {
      validateDraftItem(environment: "dev", input: { kind: RESOURCE, id: "a", value: $value }) { message }
    }`;
    const answerTo = async (depth) => {
      const value = `{"value":${'['.repeat(depth)}${']'.repeat(depth)}}`;
      const body = `{"query":${JSON.stringify(query)},"variables":{"value":${value}}}`;
      return (await post(body, owner.headers)).json();
    };
    expect(await answerTo(60)).toEqual({ data: { validateDraftItem: [] } });
    for (const depth of [80, 200_000]) {
      expect((await answerTo(depth)).errors[0].message).toContain('nests deeper than 64');
    }
    expect((await answerTo(4_200_000)).errors[0].message).toContain('8 MB outside its strings');
  });

  test('takes a body of 72 MB, and refuses a larger one unread', async () => {
    const LIMIT = 72 * 2 ** 20;
    const withText = (unused) => JSON.stringify({ query: TENANT, variables: { unused } });
    const text = '\\"'.padEnd(LIMIT - withText('\\"').length + 2, '[');
    expect((await post(withText(text), owner.headers)).status).toBe(200);
    for (const length of [LIMIT + 1, 2 ** 40]) {
      const headers = {
        ...owner.headers,
        'content-type': 'application/json',
        'content-length': length,
      };
      const sending = request(`${plane.url}/graphql`, { method: 'POST', headers });
      sending.on('error', () => {}).flushHeaders();
      expect((await once(sending, 'response'))[0].statusCode).toBe(413);
      sending.destroy();
    }
  });

  test('does not unpack a compressed body', async () => {
    const packed = gzipSync(JSON.stringify({ query: TENANT }));
    expect((await post(packed, { ...owner.headers, 'content-encoding': 'gzip' })).status).toBe(400);
  });

  test("takes an agent's message of 16 MB, none larger and none compressed", async () => {
    const { createAgentToken } = await owner.request(
      'mutation { createAgentToken(environment: "dev", name: "limits") { secret } }',
    );
    async function outcomeOf(frame) {
      const socket = new WebSocket(`${plane.url}/agent/link`, {
        headers: { authorization: `Bearer ${createAgentToken.secret}` },
        perMessageDeflate: true,
      });
      await once(socket, 'open');
      expect(socket.extensions).toBe('');
      const outcome = new Promise((resolve) => {
        socket.on('error', () => {}).on('close', resolve);
        socket.on('message', (data) => JSON.parse(data).type === 'reply' && resolve('answered'));
      });
      socket.send(frame);
      return outcome.finally(() => socket.terminate());
    }
    const ofSize = (bytes) => '{"type":"request","id":1,"method":"unknown"}'.padEnd(bytes);
    expect(await outcomeOf(ofSize(linkLimits.upBytes))).toBe('answered');
    expect([1006, 1009]).toContain(await outcomeOf(ofSize(4 * linkLimits.upBytes)));
    const gigabyte = Buffer.concat(Array(1024).fill(gzipSync(' '.repeat(2 ** 20))));
    expect(await outcomeOf(gigabyte)).toBe(4400);
  });

  test('lets the standard introspection query through', async () => {
    const { __schema } = await owner.request(getIntrospectionQuery());
    expect(__schema.queryType.name).toBe('Query');
  });

  test('holds for subscriptions too', async () => {
    const feeds = [nested(13), '{ nothing }'].map((text) =>
      owner.subscribe(`subscription ${text}`),
    );
    await expect
      .poll(() => feeds.map((feed) => feed.error?.message))
      .toEqual([expect.stringContaining('depth'), expect.stringContaining('"nothing"')]);

    const socket = new WebSocket(
      `${plane.url.replace('http', 'ws')}/graphql`,
      'graphql-transport-ws',
    );
    await once(socket, 'open');
    socket.send('x'.repeat(200_000));
    expect((await once(socket, 'close'))[0]).toBe(1009);
  });

  test('takes a large body only from someone known, however it is sent', async () => {
    const body = JSON.stringify({ query: TENANT, variables: { unused: 'x'.repeat(1_100_000) } });
    for (const wrap of [() => body, () => new Blob([body]).stream()]) {
      expect((await post(wrap(), owner.headers)).status).toBe(200);
      const refused = await post(wrap());
      expect([refused.status, await refused.text()]).toEqual([
        413,
        expect.stringContaining('1 MB'),
      ]);
    }
  });

  test.each([
    '{"query":',
    '[]',
    '{}',
    '{"query":1}',
    '{"query":"{viewer{id}}","operationName":"x"}',
  ])('answers the body %s with a coded error', async (body) => {
    const response = await post(body);
    expect(response.status).toBe(400);
    expect((await response.json()).errors[0].extensions.code).toBe('BAD_INPUT');
  });
});

test('errors show neither a password nor the inside of the server', async () => {
  const input = { email: 'a@example.com', password: 'do not; Repeat me' };
  const { errors } = await plane.anonymous().send(SIGN_UP, { input });
  expect(errors[0].message).toContain('"name"');
  expect(JSON.stringify(errors)).not.toContain('Repeat me');

  vi.spyOn(plane.get(Apps), 'create').mockRejectedValueOnce(new Error('a private detail'));
  const failure = await owner.errorOf(CREATE_APP);
  expect(failure.code).toBe('INTERNAL');
  expect(failure.message).not.toContain('private');
});

test('no secret reaches the audit log, an export, an error or the log', async () => {
  const spies = ['log', 'warn', 'error'].map((level) => vi.spyOn(Logger.prototype, level));
  const { member, secrets, errors } = await useEverySecret(plane);
  const logged = spies.flatMap((spy) => spy.mock.calls.flat().map(String));
  for (const spy of spies) spy.mockRestore();

  const audit = await plane.sql('SELECT * FROM audit_entries WHERE tenant_id = $1', [
    member.tenantId,
  ]);
  const { auditCsv, ...exports } = await member.request(`{
    auditCsv { csv }
    yaml: exportConfig(environment: "dev") { text }
    draft: exportConfig(environment: "dev", draft: true, format: JSON) { text }
    fizzGate: exportConfig(environment: "dev", format: FIZZGATE) { text problems { message } }
  }`);
  expect(logged.join()).toContain('audit_entries');
  expect(auditCsv.csv).toContain('account.reset-password');
  expect(exports.yaml.text).toContain('${SECRET_');
  for (const [place, content] of Object.entries({ audit, auditCsv, exports, errors, logged })) {
    const text = JSON.stringify(content);
    expect
      .soft(
        secrets.filter((secret) => text.includes(secret)),
        `${place}`,
      )
      .toEqual([]);
  }
});
