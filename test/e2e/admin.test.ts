import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startPostgres } from '@portico/postgres';
import { runPortico } from '../support/portico.js';
import { tempFolder } from '../support/scratch.js';

const folder = tempFolder();
const PORTICO_ENCRYPTION_KEY = randomBytes(32).toString('base64');

let postgres;
beforeAll(async () => {
  postgres = await startPostgres({ dataDir: folder.path, durable: false });
});
afterAll(async () => {
  await postgres?.stop();
  folder.remove();
});

const admin = (args, DATABASE_URL = postgres.url) =>
  runPortico(['admin', ...args], { env: { ...process.env, DATABASE_URL, PORTICO_ENCRYPTION_KEY } });

test('creates the first tenant on an empty database, and a reset link for its owner', async () => {
  const created = await admin(['create-tenant', 'Shop', 'owner@example.com']);
  expect(created).toMatchObject({ status: 0, stdout: expect.stringMatching(/^[\w-]{36}\n$/) });
  const reset = await admin(['reset-password', 'owner@example.com']);
  expect(reset.stdout).toMatch(/^http:\/\/127.0.0.1:8700\/reset-password\/\?token=[\w-]+\n$/);
});

test('a typed --data-dir wins over DATABASE_URL', async () => {
  const { status, stderr } = await admin(['tenants', '--data-dir', 'elsewhere']);
  expect([status, stderr]).toEqual([1, expect.stringContaining('is running in elsewhere')]);
});

test('refuses a superuser login in one line', async () => {
  const { status, stderr } = await admin(['migrate'], postgres.adminUrl);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^portico: DATABASE_URL: .* is a superuser.*\n$/);
});
