import { request, type Dispatcher } from 'undici';
import { isRecord } from '@portico/config';
import { CommandError } from '../cli-support/errors.js';
import { dispatcherFor } from './dispatcher.js';

const UNTRUSTED_CERTIFICATE = /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/;

export interface RemoteOptions {
  url: string;
  token: string;
  env: string;
  json?: boolean;
}

/** A refusal, with the `code` and other details that `--json` prints. */
export class Refusal extends CommandError {
  constructor(
    message: string,
    readonly details: { code: string } & Record<string, unknown>,
  ) {
    super(message);
  }
}

interface Answer<Data> {
  data?: Data | null;
  errors?: { message: string; extensions?: Record<string, unknown> }[];
}

function parseAnswer<Data>(text: string): Answer<Data> {
  try {
    const answer: unknown = JSON.parse(text);
    return isRecord(answer) ? answer : {};
  } catch {
    return {};
  }
}

/** The GraphQL API of one environment, through `HTTPS_PROXY` if that is set. */
export class ApiClient {
  private readonly dispatcher: Dispatcher;
  private readonly endpoint: URL;

  constructor(private readonly options: RemoteOptions) {
    this.endpoint = new URL(options.url);
    this.endpoint.pathname = this.endpoint.pathname.replace(/(\/graphql)?\/*$/, '/graphql');
    this.dispatcher = dispatcherFor(this.endpoint);
  }

  /** Every operation gets the variable `$environment`. */
  async ask<Data>(query: string, variables: object = {}): Promise<Data> {
    const body = JSON.stringify({
      query,
      variables: { environment: this.options.env, ...variables },
    });
    const { status, text } = await this.post(body);
    const { data, errors } = parseAnswer<Data>(text);
    const [error] = Array.isArray(errors) ? errors : [];
    if (error) throw new Refusal(error.message, { code: 'BAD_INPUT', ...error.extensions });
    if (data) return data;
    const message = `${this.endpoint.origin} answered with HTTP ${status}, not as a Portico control plane does. Check --url.`;
    throw new Refusal(message, { code: 'UNAVAILABLE' });
  }

  close(): Promise<void> {
    return this.dispatcher.close();
  }

  private async post(body: string): Promise<{ status: number; text: string }> {
    const { dispatcher, endpoint } = this;
    const token = this.options.token.trim();
    if (!/^[!-~]+$/.test(token))
      throw new Refusal('That is not an API token. Check --token.', { code: 'UNAUTHENTICATED' });
    const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };
    try {
      const response = await request(endpoint, { method: 'POST', headers, body, dispatcher });
      return { status: response.statusCode, text: await response.body.text() };
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      const hint = UNTRUSTED_CERTIFICATE.test(code ?? '')
        ? '. If it has a private certificate authority, name its file in NODE_EXTRA_CA_CERTS.'
        : '';
      throw new Refusal(`No answer from ${endpoint.origin}: ${message || code}${hint}`, {
        code: 'UNAVAILABLE',
      });
    }
  }
}

/** Runs a remote command. With `--json` a refusal is a result too, on standard output. */
export async function withApi(
  options: RemoteOptions,
  work: (api: ApiClient) => Promise<void>,
): Promise<void> {
  const api = new ApiClient(options);
  try {
    await work(api);
  } catch (error) {
    if (options.json && error instanceof Refusal) {
      console.log(JSON.stringify({ error: { ...error.details, message: error.message } }));
    }
    throw error;
  } finally {
    await api.close();
  }
}
