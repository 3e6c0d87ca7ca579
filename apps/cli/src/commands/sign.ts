import { readFileSync } from 'node:fs';
import { signHeaders, signHttpRequest } from '@portico/signing';
import { CommandError, UsageError } from '../cli-support/errors.js';

interface SignOptions {
  appId: string;
  secret: string;
  auth: 'md5-sign' | 'http-signature';
  method?: string;
  url?: string;
  body?: string;
  timestamp?: string;
  json?: boolean;
}

function readBody(written: string | undefined): Buffer | string | undefined {
  if (!written?.startsWith('@')) return written;
  try {
    return readFileSync(written.slice(1));
  } catch (error) {
    throw new CommandError(`The body cannot be read: ${(error as Error).message}`);
  }
}

/** curl sends a quote or brace as typed, where a URL parser would encode it. */
function targetAsTyped(url: string): string | undefined {
  const [, path = '', query = ''] = /^\w+:\/\/[^/?#]*([^?#]*)([^#]*)/.exec(url) ?? [];
  if (/[^!-~]/.test(path + query)) {
    console.error('Clients differ in how they encode this URL. Percent-encode it yourself.');
    return undefined;
  }
  const hasDotSegment = /\/\.\.?(?:\/|$)/.test(path);
  return (hasDotSegment || !path ? new URL(url).pathname : path) + query;
}

function signRequest({ appId, secret, method, url, body, timestamp }: SignOptions) {
  if (!method || !url || !/^https?:\/\//i.test(url) || !URL.canParse(url)) {
    throw new UsageError('http-signature signs one request: give its METHOD and its full URL.');
  }
  const time = timestamp === undefined ? undefined : Number(timestamp);
  const target = targetAsTyped(url);
  return signHttpRequest({
    appId,
    secret,
    method,
    url,
    target,
    body: readBody(body),
    timestamp: time,
  });
}

export function run(options: SignOptions): void {
  if (options.timestamp !== undefined && !/^\d{1,15}$/.test(options.timestamp)) {
    throw new UsageError('--timestamp must be Unix time in milliseconds.');
  }
  if (!/^[!-~]+$/.test(options.appId)) throw new UsageError('--app-id must be visible ASCII.');
  const headers = options.auth === 'md5-sign' ? signHeaders(options) : signRequest(options);
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
  console.log(options.json ? JSON.stringify(headers) : lines.join('\n'));
}
