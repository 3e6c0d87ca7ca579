import { suggestName, type App, type Problem } from '@portico/config';
import { compileAddressList } from '@portico/patterns';
import type { Slicer } from '../compile/slicer.js';
import type { NamedFunctions } from '../definitions/plugin.js';
import type { Registry } from '../definitions/registry.js';
import { describeError } from '../log.js';

export interface AppKey {
  readonly secret: string;
  readonly id?: string;
  readonly expiresAt?: number;
}

export interface CompiledApp {
  readonly app: App;
  readonly keys: readonly AppKey[];
  /** Undefined allows any address. */
  readonly addresses: { has(address: string): boolean } | undefined;
  readonly check: NamedFunctions['appChecks'] | undefined;
}

export type CompiledApps = ReadonlyMap<string, CompiledApp>;

/** The apps that may call. They change apart from routes, so filters look them up per call. */
export class AppDirectory {
  private apps: CompiledApps = new Map();

  get(id: string): CompiledApp | undefined {
    return this.apps.get(id);
  }

  replace(apps: CompiledApps): void {
    this.apps = apps;
  }
}

/** As seconds, these are the years from 2001 on; as milliseconds, all are before 1974. */
const expiresInSeconds = ({ expiresAt = 0 }: AppKey) => expiresAt >= 1e9 && expiresAt < 1e11;

/** An app with an error is left out. */
export async function compileApps(apps: readonly App[], registry: Registry, slicer: Slicer) {
  const checks = registry.functions('appChecks');
  const compiled = new Map<string, CompiledApp>();
  const problems: Problem[] = [];
  for (const [index, app] of apps.entries()) {
    const report = (
      severity: Problem['severity'],
      field: string,
      message: string,
      suggestion?: string,
    ) =>
      problems.push({
        severity,
        path: ['apps', index, field],
        subject: `app "${app.id}"`,
        message,
        suggestion,
      });

    const keys = app.secrets.map((key) => (typeof key === 'string' ? { secret: key } : key));
    // FizzGate has one custom check for all apps, so an app need not name the only one there is.
    const checkName = app.check ?? (checks.size === 1 ? [...checks.keys()][0] : undefined);
    const check = checkName === undefined ? undefined : checks.get(checkName);
    if (app.auth === 'custom' && !check) {
      const suggestion = suggestName(app.check ?? '', checks.keys()) ?? 'Load one with --plugin';
      report('warning', 'check', 'no plugin has its custom check, so it is refused', suggestion);
    } else if (app.auth !== 'custom' && app.auth !== 'none' && keys.length === 0) {
      report('warning', 'secrets', 'it has no secret, so it is refused');
    }
    if (keys.some(expiresInSeconds)) {
      const suggestion = 'Give Unix time in milliseconds';
      report(
        'warning',
        'secrets',
        'an expiresAt is in seconds, so its secret has expired',
        suggestion,
      );
    }
    try {
      const addresses = app.allowIps.length > 0 ? compileAddressList(app.allowIps) : undefined;
      compiled.set(app.id, { app, keys, addresses, check });
    } catch (error) {
      report('error', 'allowIps', `allowIps: ${describeError(error)}`);
    }
    if (slicer.due) await slicer.pause();
  }
  return { compiled, problems };
}
