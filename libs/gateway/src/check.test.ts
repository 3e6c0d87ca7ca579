import { expect, test } from 'vitest';
import { problemsOf } from './test-support/harness.js';

const route = (fields) => ({ routes: [{ id: 'a', uri: 'http://a.test', ...fields }] });
const filtered = (...filters) => route({ filters });
const cors = (...allowedOrigins) => ({ policies: { cors: [{ allowedOrigins }] } });
const withSecret = (secret) => ({ apps: [{ id: '1', secrets: [secret] }] });
const jwt = { name: 'JwtAuth', args: { secret: 's'.repeat(32) } };

test.each([
  ['comes before AllowIps', filtered('LocalResponseCache', 'AllowIps=10.0.0.0/8')],
  ['comes before DenyIps', filtered('LocalResponseCache', 'DenyIps=10.0.0.0/8')],
  ['Remove its "order"', filtered(jwt, { name: 'LocalResponseCache', order: -4 })],
  ['RateLimit counts by the verified caller', filtered('RateLimit=1/s, 1, claim:sub', jwt)],
  ['Quota counts by the verified caller', filtered('Quota=1, day, principal', jwt)],
  ['comes before JwtAuth', filtered('RequestRateLimiter=1, 1, principalNameKeyResolver', jwt)],
  ['names no keyResolver', filtered('RequestRateLimiter=1, 1')],
  ['{id} is sent as written', filtered('RedirectTo=301, /new/{id}')],
  ['"back soon" is taken as the content type', filtered('Respond=503, Sorry, back soon')],
  ['belongs in allowedOriginPatterns', cors('https://*.example.com')],
  ['origin "example.com"', cors('example.com')],
  ['origin "https://example.com/app"', cors('https://example.com/app')],
  ['expiresAt is in seconds', withSecret({ secret: 's', expiresAt: 1_900_000_000 })],
])('warns of what would quietly not work: %s', async (message, config) => {
  const problems = await problemsOf(config);
  expect(problems).toEqual([expect.stringContaining(message)]);
  expect(problems[0]).toMatch(/^warning/);
});

test('says nothing of their sound forms', async () => {
  const config = {
    ...filtered(
      'RateLimit=1/s, 1, ip',
      jwt,
      'RateLimit=1/s, 1, claim:sub',
      'RequestRateLimiter=1, 1',
      'LocalResponseCache',
      'Respond=200, {}, application/problem+json; charset=utf-8',
    ),
    ...cors('*', 'null', 'https://example.com/', 'http://[::1]:3000', 'capacitor://localhost'),
    ...withSecret({ secret: 's', expiresAt: 1_900_000_000_000 }),
  };
  expect(await problemsOf(config)).toEqual([]);
});

test.each([
  ['a step with a comma needs quotes', route({ predicates: ['Method=GET', 'POST'] })],
  ['a step with a comma needs quotes', route({ predicates: ['Path=/a', '/b'] })],
  ['a step with a comma needs quotes', filtered('RateLimit=1/s', 200)],
  ['Did you mean "SecureHeaders"', filtered('StripPrefix=1', 'SecureHeader')],
  ['Write StripPrefix=…', filtered({ StripPrefix: 1 })],
  ['with ": " in it needs quotes', filtered({ 'Forbid=Closed': 'ask us' })],
  ['a secret that is not empty', withSecret('')],
])('says how to mend a slip: %s', async (message, config) => {
  expect(await problemsOf(config)).toEqual([expect.stringContaining(message)]);
});

test('blames the right route when one before it is left out', async () => {
  const routes = [
    { id: 'broken', uri: 'nowhere' },
    { id: 'all', uri: 'no://op' },
    { id: 'late', uri: 'no://op' },
  ];
  expect(await problemsOf({ policies: { skipInvalidRoutes: true }, routes })).toEqual([
    expect.stringContaining('route "broken": left out'),
    expect.stringContaining('route "late": it is hidden by route "all"'),
  ]);
});

test('a problem names its item once', async () => {
  const config = {
    policies: { upstream: { retrys: 1 } },
    flows: { 'x.y': { nodes: { find: { grpc: { service: 'a', method: 'b' } } } } },
    callbacks: { paid: { receivers: [] } },
  };
  expect((await problemsOf(config)).sort()).toEqual([
    'error: callback "paid": receivers: expected 1 to 50 receivers',
    'error: flow "x.y": nodes.find.grpc.uri: a value is required',
    'error: policy "upstream": unknown key "retrys"',
  ]);
});
