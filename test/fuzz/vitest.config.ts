// `npm run fuzz`: every property test of `npm test`, with a fresh seed and many more runs.
import { randomInt } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { defineConfig } from 'vitest/config';
import { baseConfig, projectRoot } from '../support/vitest-base.js';

function propertyTests(folder: string): string[] {
  return readdirSync(path.join(projectRoot, folder), { withFileTypes: true }).flatMap((entry) => {
    const file = `${folder}/${entry.name}`;
    if (entry.isDirectory())
      return /^(?:node_modules|dist|\..*)$/.test(entry.name) ? [] : propertyTests(file);
    const isTest = file.endsWith('.test.ts');
    return isTest && readFileSync(path.join(projectRoot, file), 'utf8').includes('fc.assert(')
      ? [file]
      : [];
  });
}

const seed = process.env.FUZZ_SEED ?? String(randomInt(2 ** 31));
console.log(`To repeat this run, set FUZZ_SEED=${seed}`);

export default defineConfig({
  ...baseConfig,
  test: {
    include: ['apps', 'libs', 'test/fuzz'].flatMap((folder) => propertyTests(folder)),
    setupFiles: ['test/fuzz/longer-runs.ts'],
    env: { FUZZ_SEED: seed },
    maxWorkers: 2,
    testTimeout: 1_800_000,
    expect: { poll: { timeout: 20_000 } },
  },
});
