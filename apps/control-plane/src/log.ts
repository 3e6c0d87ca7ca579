import type { LoggerService } from '@nestjs/common';
import type { Settings } from './settings/settings.js';

const LEVELS = ['silent', 'error', 'warn', 'info'] as const;

/** Writes Nest's messages as an agent writes its own: to standard error, a line each. */
export function createLog({
  logLevel,
  logFormat,
}: Pick<Settings, 'logLevel' | 'logFormat'>): LoggerService {
  const writer =
    (level: Settings['logLevel']) =>
    (...given: unknown[]) => {
      if (LEVELS.indexOf(level) > LEVELS.indexOf(logLevel)) return;
      // Nest puts the logger's name last, after a stack if there is one.
      const part = given.length > 1 ? String(given.pop()) : undefined;
      const message = given
        .filter((each) => each !== undefined)
        .map((each) => (each instanceof Error ? each.stack : String(each)))
        .join('\n');
      const time = new Date().toISOString();
      // A message may quote a user's text, which must not pass for a line of its own.
      const oneLine = `${part ? `[${part}] ` : ''}${message}`.replace(/\p{Cc}+/gu, ' ');
      console.error(
        logFormat === 'json'
          ? JSON.stringify({ time, level, part, message })
          : `${time} ${level.toUpperCase().padEnd(5)} ${oneLine}`,
      );
    };
  return {
    log: writer('info'),
    warn: writer('warn'),
    error: writer('error'),
    fatal: writer('error'),
  };
}
