import { expect, test } from 'vitest';
import { startOn } from '../test-support/standalone.js';

const withRoutes = (...routes) =>
  `portico: 1\nroutes:\n${routes.map((route) => `  - { uri: 'no://op', ${route} }\n`).join('')}`;

test('logs the warnings about a file as a whole, at the start and after a reload', async () => {
  const { save, logged } = await startOn(
    withRoutes('id: a, filters: [LocalResponseCache, AllowIps=10.0.0.0/8]'),
  );
  const warnings = () => logged.filter((line) => line.includes('warning'));
  await expect
    .poll(warnings)
    .toEqual([expect.stringMatching(/config\.yml:3:5: warning: route "a": LocalResponseCache/)]);
  save(withRoutes('id: a', 'id: b'));
  await expect.poll(warnings).toHaveLength(2);
  expect(warnings()[1]).toMatch(/config\.yml:4:5: warning: route "b": it is hidden by route "a"/);
});
