import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createResponse, loadPlugins } from '../index.js';
import { problemsOf, startGateway, startUpstream } from '../test-support/harness.js';

const defining = (compiled) => [{ name: 'Own', compile: () => compiled }];

async function startWith(filter, answer, policies = {}) {
  const upstream = await startUpstream(answer);
  const warn = vi.fn();
  const gateway = await startGateway(
    { policies, routes: [{ id: 'a', uri: upstream.url, filters: ['Own'] }] },
    {
      plugins: [{ name: 'own', filters: defining(filter) }],
      log: { debug() {}, info() {}, warn, error: warn },
    },
  );
  return { ...gateway, upstream, logged: () => JSON.stringify(warn.mock.calls) };
}

describe('a plugin that replaces a body', () => {
  test.each([Buffer.from('né'), 'né'])('may give the request %j', async (body) => {
    const { send, upstream } = await startWith({ onRequest: (exchange) => (exchange.body = body) });
    await send('/', { method: 'POST', body: 'the original' });
    expect(upstream.requests).toMatchObject([{ body: 'né', headers: { 'content-length': '3' } }]);
  });

  test('may give the response text of another length', async () => {
    const { send } = await startWith({ onResponse: (_, response) => (response.body = 'changed') });
    expect(await send()).toMatchObject({ body: 'changed', headers: { 'content-length': '7' } });
  });

  test("frees the connection of the upstream's unread one", async () => {
    const { send } = await startWith(
      { onResponse: (_, response) => (response.body = Buffer.from('short')) },
      (_, response) => response.write('a body that never ends'),
      { upstream: { maxConnections: 1, acquireTimeout: '3s' } },
    );
    expect([(await send()).body, (await send()).body]).toEqual(['short', 'short']);
  });
});

describe('a slip in a plugin', () => {
  const refusal = { cause: 'own', status: 401, message: 'No' };

  test.each([
    ['body of a request', (exchange) => (exchange.body = { a: 1 })],
    ['body of a response', (exchange) => exchange.respond(createResponse(200, {}, { a: 1 }))],
    ['createResponse', (exchange) => exchange.respond({ status: 200, headers: {} })],
    ['headers of a failure', (exchange) => exchange.fail({ ...refusal, headers: { A: 'b' } })],
    ['not the status', (exchange) => exchange.fail({ ...refusal, status: undefined })],
  ])('costs the call a 500, and the log says "%s"', async (message, onRequest) => {
    const { send, logged } = await startWith({ onRequest });
    expect((await send()).json()).toMatchObject({ status: 500, cause: 'filter-error' });
    await expect.poll(logged).toContain(message);
  });

  test('is logged when an async finish listener rejects', async () => {
    const { send, logged } = await startWith({
      onRequest: (exchange) => exchange.onFinish(() => Promise.reject(new Error('audit is down'))),
    });
    expect((await send()).status).toBe(200);
    await expect.poll(logged).toContain('audit is down');
  });

  test.each([
    ['filters', () => {}, 'must return { onRequest, onResponse } or { around }'],
    ['filters', undefined, 'must return { onRequest, onResponse } or { around }'],
    ['filters', { onrequest() {} }, 'must be written "onRequest"'],
    ['filters', { onRequest() {}, around() {} }, 'must be alone'],
    ['globalFilters', () => {}, 'global filter Own: its compile must return'],
    ['predicates', () => true, 'must return { test }'],
  ])('refuses the config when one of its %s would not run', async (list, compiled, message) => {
    const steps = list === 'globalFilters' ? {} : { [list]: ['Own'] };
    const problems = await problemsOf(
      { routes: [{ id: 'a', uri: 'no://op', ...steps }] },
      { plugins: [{ name: 'own', [list]: defining(compiled) }] },
    );
    expect(problems).toEqual([expect.stringContaining(message)]);
  });

  test('keeps it from loading when a key is misspelt', async () => {
    const folder = mkdtempSync(path.join(tmpdir(), 'portico-plugin-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const file = path.join(folder, 'own.mjs');
    writeFileSync(file, "export default { name: 'own', version: 1, globalFilter: [] };");
    await expect(loadPlugins([file])).rejects.toThrow('must be written "globalFilters"');
  });
});

describe('a key resolver', () => {
  const keys = { seven: 7, text: '7', zero: 0, big: 8n, none: null, map: {} };
  const keyResolvers = { own: async (exchange) => keys[exchange.query] };
  const limiter = { capacity: 1, refillPeriod: '1h', emptyKeyStatus: 403 };
  const limit = { rate: '1/h', burst: 1, missingKey: 'refuse' };

  test.each([
    { name: 'RateLimit', args: { ...limit, key: 'resolver:own' } },
    { name: 'RateLimit', args: { ...limit, key: 'resolver:own, header:X-None' } },
    { name: 'RequestRateLimiter', args: { ...limiter, keyResolver: 'own' } },
    { name: 'RequestRateLimiter', args: limiter },
  ])('may give a number or null to %j', async (filter) => {
    const { send } = await startGateway(
      { routes: [{ id: 'a', uri: 'no://op', filters: [filter] }] },
      { plugins: [{ name: 'own', keyResolvers }] },
    );
    const statuses = {};
    for (const name of Object.keys(keys)) statuses[name] = (await send(`/?${name}`)).status;
    expect(statuses).toEqual({ seven: 200, text: 429, zero: 200, big: 200, none: 403, map: 500 });
  });
});
