import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { flowCauses } from '@portico/flow';
import { expect, test } from 'vitest';
import { problemsOf } from '../test-support/harness.js';
import { builtInCauses } from './error-causes.js';

const causes = { 'no-rout': {}, 'header-missing': {}, 'quota-exceeded': {} };
const config = { policies: { errors: { causes } } };
const misspelt = expect.stringMatching(/^warning.*"no-rout".*Did you mean "no-route"/);

test('a cause that nothing raises is warned of', async () => {
  expect(await problemsOf(config)).toEqual([misspelt, expect.stringContaining('header-missing')]);
});

test("what may be a plugin's own cause is not", async () => {
  expect(await problemsOf(config, { plugins: [{ name: 'own' }] })).toEqual([misspelt]);
});

test('every cause that the source names is known', () => {
  const root = path.dirname(import.meta.dirname);
  const named = readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((file) => /(?<!\.test)\.ts$/.test(file))
    .flatMap((file) => [
      ...readFileSync(path.join(root, file), 'utf8').matchAll(/\bcause: '([a-z-]+)'/g),
    ])
    .map(([, cause]) => cause);
  expect(named).toContain('breaker-open');
  expect([...named, ...Object.keys(flowCauses)].filter((each) => !builtInCauses.has(each))).toEqual(
    [],
  );
});
