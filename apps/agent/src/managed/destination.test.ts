import { afterEach, expect, test, vi } from 'vitest';
import { proxyFor, readDestination } from './destination.js';

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['127.0.0.1:3128', 'http://127.0.0.1:3128/'],
  ['user:pass@127.0.0.1:3128', 'http://user:pass@127.0.0.1:3128/'],
  ['https://127.0.0.1:3128', 'https://127.0.0.1:3128/'],
])('HTTPS_PROXY=%s is the proxy %s', (written, expected) => {
  for (const name of ['no_proxy', 'NO_PROXY', 'https_proxy']) vi.stubEnv(name, '');
  vi.stubEnv('HTTPS_PROXY', written);
  expect(proxyFor(new URL('https://127.0.0.1:8700')).href).toBe(expected);
});

test('an API token is told from an agent token', async () => {
  await expect(readDestination({ url: 'http://127.0.0.1:9', token: 'pat_x' })).rejects.toThrow(
    'That is an API token',
  );
});
