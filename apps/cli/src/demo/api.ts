import { CommandError } from '../cli-support/errors.js';

interface Answer<Data> {
  data: Data;
  errors?: { message: string; extensions?: { code?: string } }[];
}

class RefusedError extends CommandError {
  constructor(
    message: string,
    readonly code: string | undefined,
  ) {
    super(`The demo could not be set up: ${message}`);
  }
}

/** For `catch`: lets through every error but a refusal with one of these codes. */
export function unless(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof RefusedError && codes.includes(error.code ?? '')) return undefined;
    throw error;
  };
}

/** One person's use of the public API. It keeps the login cookie, as a browser would. */
export class DemoApi {
  private readonly headers: Record<string, string> = { 'content-type': 'application/json' };

  constructor(
    private readonly url: string,
    private readonly signal: AbortSignal,
    apiToken?: string,
  ) {
    if (apiToken) this.headers.authorization = `Bearer ${apiToken}`;
  }

  async ask<Data = unknown>(query: string, variables?: object): Promise<Data> {
    // Between requests only: the control plane should finish the one that it has before it stops.
    this.signal.throwIfAborted();
    const { headers } = this;
    const body = JSON.stringify({ query, variables });
    const response = await fetch(`${this.url}/graphql`, { method: 'POST', headers, body });
    const cookies = response.headers.getSetCookie().map((cookie) => cookie.split(';')[0]);
    if (cookies.length > 0) headers.cookie = cookies.join('; ');
    const { data, errors: [error] = [] } = (await response.json()) as Answer<Data>;
    if (error) throw new RefusedError(error.message, error.extensions?.code);
    return data;
  }

  logIn(email: string, password: string): Promise<unknown> {
    return this.ask('mutation ($input: LogInInput!) { logIn(input: $input) { tenantId } }', {
      input: { email, password },
    }).catch((error: unknown) => {
      if (!(error instanceof RefusedError)) throw error;
      throw new CommandError(
        `${error.message} The data directory's demo.json must have the password of ${email}. ` +
          'Restore or correct that file, or start without --demo.',
      );
    });
  }
}
