import { z } from 'zod';
import { commaListOf, duration, integer, nonEmptyText, oneOf, plainWording } from '@portico/config';
import { quotasSchema } from '../quotas/limits.js';

export const EVERY_ADDRESS = ['0.0.0.0', '::'];

const urlOf = (protocol: RegExp, example: string) =>
  z.url({
    protocol,
    error: (issue) => (issue.input === undefined ? undefined : `expected a URL like ${example}`),
  });

const encryptionKey = z
  .string({ error: 'a key is required. Make one with: openssl rand -base64 32' })
  .min(32, 'a key needs at least 32 characters. Make one with: openssl rand -base64 32')
  .refine((key) => new Set(key).size >= 8, 'this key is too easy to guess; use a random one');

const addressOrBlock = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], {
  error: ({ input }) => `expected an IP address or a CIDR block, got "${String(input)}"`,
});

const settingsSchema = z.strictObject({
  databaseUrl: urlOf(/^postgres(ql)?$/, 'postgres://user:password@host/database'),
  databasePoolSize: integer(4).default(20),
  /** For one statement of a request or a job. */
  databaseTimeout: duration
    .refine((ms) => ms >= 1000 && ms <= 3_600_000, 'expected a duration from 1s to 1h')
    .default(60_000),
  redisUrl: urlOf(/^rediss?$/, 'redis://host:6379').optional(),
  encryptionKey,
  /** Keys that still decrypt but no longer encrypt. */
  oldEncryptionKeys: commaListOf(encryptionKey).default([]),
  host: nonEmptyText.default('127.0.0.1'),
  port: integer(0, 65_535).default(8700),
  /** Where people and agents reach the service. Default: the address it listens on. */
  publicUrl: urlOf(/^https?$/, 'https://portico.example.com')
    .transform((url) => url.replace(/\/+$/, ''))
    .optional(),
  /** Proxies whose X-Forwarded-* headers are believed, as addresses or CIDR blocks. */
  trustedProxies: commaListOf(addressOrBlock).default([]),
  signUp: oneOf(['open', 'closed']).default('open'),
  smtpUrl: urlOf(/^smtps?$/, 'smtp://user:password@host:587').optional(),
  mailFrom: nonEmptyText.default('Portico <portico@localhost>'),
  oidc: z
    .strictObject({
      issuer: urlOf(/^https?$/, 'https://login.example.com').regex(
        /^(https:|http:\/\/(localhost|127\.0\.0\.1|\[::1\])([:/]|$))/,
        'use https, except on this machine',
      ),
      clientId: nonEmptyText,
      clientSecret: nonEmptyText,
      name: nonEmptyText.default('Single sign-on'),
    })
    .optional(),
  quotas: quotasSchema.prefault({}),
  /** The base-2 logarithm of scrypt's N. */
  passwordCost: integer(4, 20).default(17),
  /** The console's static export. Default: the one installed with Portico. */
  consoleDirectory: nonEmptyText.optional(),
  /** The shell command that runs `portico` where agents go. Then nothing is downloaded there. */
  agentCommand: nonEmptyText.optional(),
  /** The tarball that the install command downloads. */
  agentPackage: nonEmptyText.optional(),
  logLevel: oneOf(['silent', 'error', 'warn', 'info']).default('warn'),
  logFormat: oneOf(['text', 'json']).default('text'),
});

const checkedSettings = settingsSchema.refine(
  ({ publicUrl, host, smtpUrl, oidc }) =>
    publicUrl || !EVERY_ADDRESS.includes(host) || !(smtpUrl || oidc),
  { path: ['publicUrl'], error: 'mail and single sign-on need the address that people use' },
);

type Resolved = z.output<typeof settingsSchema>;

export type SettingsInput = Pick<Resolved, 'databaseUrl' | 'encryptionKey'> &
  Partial<Omit<Resolved, 'quotas' | 'oidc'>> &
  Pick<z.input<typeof settingsSchema>, 'quotas' | 'oidc'>;

/** The checked settings, and the token by which they are injected. */
export abstract class Settings extends (Object as unknown as new () => Resolved) {}

/** Settings that the control plane refuses to start with. The message names each. */
export class SettingsError extends Error {
  override readonly name = 'SettingsError';
}

export function resolveSettings(
  input: unknown,
  nameOf = (path: PropertyKey[]) => path.join('.'),
): Settings {
  const result = checkedSettings.safeParse(input, plainWording);
  if (result.success) return result.data;
  const lines = result.error.issues.map(({ path, message }) => `${nameOf(path)}: ${message}`);
  throw new SettingsError(lines.join('\n'));
}
