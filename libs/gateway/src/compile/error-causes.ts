import { suggestName } from '@portico/config';
import { coreCauses } from '../exchange/failure.js';
import type { UnitContext } from './unit.js';

/** Those of the core, and of the built-in filters and targets. */
export const builtInCauses: ReadonlySet<string> = new Set([
  ...Object.keys(coreCauses),
  ...`app-credential-refused app-ip-refused app-not-allowed auth-unavailable forbidden ip-refused
  login-refused token-refused token-scope-missing cors-refused header-too-large request-too-large
  concurrency-limited limit-key-missing limit-unavailable overloaded quota-exceeded rate-limited
  breaker-open breaker-status breaker-timeout callback-not-stored rpc-error
  flow-error flow-timeout invalid-input script-failed upstream-status`.split(/\s+/),
]);

/** A plugin may raise any cause, so with one only a name close to a built-in one is suspect. */
export function warnOfUnknownCauses(context: UnitContext): void {
  const hasPlugins = context.runtime.hasPlugins || context.assumedSteps.length > 0;
  for (const cause of Object.keys(context.policies.errors.causes)) {
    if (builtInCauses.has(cause)) continue;
    const suggestion = suggestName(cause, builtInCauses);
    if (hasPlugins && !suggestion) continue;
    context.warn(`no failure has the cause "${cause}", unless a plugin raises it`, {
      path: ['policies', 'errors', 'causes', cause],
      suggestion,
    });
  }
}
