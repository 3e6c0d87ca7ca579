import { defaultQuotas } from '../quotas/limits.js';
import { resolveSettings, type Settings } from './settings.js';

const PLAIN = [
  'databaseUrl',
  'databasePoolSize',
  'databaseTimeout',
  'redisUrl',
  'encryptionKey',
  'oldEncryptionKeys',
  'host',
  'port',
  'publicUrl',
  'trustedProxies',
  'signUp',
  'smtpUrl',
  'mailFrom',
  'agentCommand',
  'agentPackage',
  'logLevel',
  'logFormat',
];
const OIDC = ['issuer', 'clientId', 'clientSecret', 'name'];
const UNPREFIXED = ['DATABASE_URL', 'REDIS_URL'];

/** `['oidc', 'clientId']` is `PORTICO_OIDC_CLIENT_ID`. */
function variableName(path: PropertyKey[]): string {
  const words = path.filter((part) => typeof part === 'string').join('_');
  const name = words
    .replace(/^quotas_/, 'quota_')
    .replace(/[A-Z]/g, '_$&')
    .toUpperCase();
  return UNPREFIXED.includes(name) ? name : `PORTICO_${name}`;
}

/** Throws a SettingsError that names each missing or unsafe variable. An empty one is unset. */
export function settingsFromEnvironment(
  variables: Record<string, string | undefined> = process.env,
): Settings {
  const read = (keys: string[], ...group: string[]) => {
    const entries = keys.map((key) => [key, variables[variableName([...group, key])]]);
    const given = entries.filter(([, value]) => value);
    return given.length > 0 ? Object.fromEntries(given) : undefined;
  };
  const oidc = read(OIDC, 'oidc');
  const quotas = read(Object.keys(defaultQuotas), 'quotas');
  return resolveSettings({ ...read(PLAIN), oidc, quotas }, variableName);
}
