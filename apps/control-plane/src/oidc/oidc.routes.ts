import { Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { ApiCall } from '../access/api-call.js';
import { Authenticator } from '../access/authenticator.js';
import { OIDC_START_PATH } from '../accounts/instance.resolver.js';
import { Logins } from '../accounts/logins.js';
import { ApiError, badInput } from '../graphql/errors.js';
import { isSameOrigin } from '../http/cross-site.js';
import { PublicUrl } from '../http/public-url.js';
import { Cipher } from '../secrets/cipher.js';
import { Settings } from '../settings/settings.js';
import { OidcAccounts } from './oidc-accounts.js';
import { Provider, type Challenge } from './provider.js';

const CALLBACK_PATH = '/auth/oidc/callback';
const COOKIE = 'portico_oidc';
const VALID_SECONDS = 600;

const startQuery = z.object({
  // Only a path of this site: browsers read `//host` and `/\host` as another one.
  next: z
    .string()
    .regex(/^\/(?!\/)[!-[\]-~]{0,1000}$/)
    .catch('/'),
  invitation: z.string().max(100).optional().catch(undefined),
  // Without it, an account that is logged in gets connected to whoever signs on.
  intent: z.literal('login').optional().catch(undefined),
});

/** What the browser came for. */
interface Errand extends Pick<z.output<typeof startQuery>, 'next' | 'invitation'> {
  connectingUserId?: string;
}

/** A login in progress. It travels in an encrypted cookie, so any replica can finish it. */
interface Attempt extends Challenge, Errand {
  expiresAt: number;
}

/** Where the errand began. A second try from the login page would drop an invitation. */
function failurePath({ next, invitation, connectingUserId }: Errand, error: string): string {
  const withError = (path: string, params = {}) =>
    `${path}?${new URLSearchParams({ ...params, error })}`;
  if (invitation) return withError('/join/', { token: invitation });
  if (connectingUserId) return withError('/account/');
  return withError('/login/', next === '/' ? {} : { next });
}

@Injectable()
export class OidcRoutes implements OnModuleInit {
  private readonly logger = new Logger('OIDC');

  constructor(
    private readonly settings: Settings,
    private readonly http: HttpAdapterHost,
    private readonly publicUrl: PublicUrl,
    private readonly cipher: Cipher,
    private readonly authenticator: Authenticator,
    private readonly accounts: OidcAccounts,
    private readonly logins: Logins,
  ) {}

  onModuleInit(): void {
    if (!this.settings.oidc) return;
    const provider = new Provider(this.settings.oidc);
    const server = this.http.httpAdapter.getInstance<FastifyInstance>();
    server.get(OIDC_START_PATH, async (request, reply) => {
      const call = new ApiCall(request, reply);
      const { intent, ...query } = startQuery.parse(request.query);
      const errand: Errand = query;
      return this.redirect(reply, errand, async () => {
        if (!intent && !errand.invitation) errand.connectingUserId = await this.loggedInUser(call);
        return this.start(provider, request, reply, errand);
      });
    });
    server.get(CALLBACK_PATH, (request, reply) => {
      const attempt = this.attemptOf(request);
      reply.clearCookie(COOKIE, this.cookieOptions(request));
      return this.redirect(reply, attempt ?? { next: '/' }, () =>
        this.finish(provider, new ApiCall(request, reply), attempt),
      );
    });
  }

  private async redirect(reply: FastifyReply, errand: Errand, step: () => Promise<string>) {
    const target = await step().catch((error: unknown) => failurePath(errand, this.explain(error)));
    return reply.redirect(target);
  }

  private async loggedInUser(call: ApiCall): Promise<string | undefined> {
    const identity = await this.authenticator.identify(call);
    const fromConsole = isSameOrigin(call.request, this.settings.publicUrl);
    return identity?.kind === 'user' && fromConsole ? identity.userId : undefined;
  }

  private async start(
    provider: Provider,
    request: FastifyRequest,
    reply: FastifyReply,
    errand: Errand,
  ): Promise<string> {
    const { url, challenge } = await provider.begin(this.publicUrl.of(CALLBACK_PATH));
    const attempt: Attempt = {
      ...challenge,
      ...errand,
      expiresAt: Date.now() + VALID_SECONDS * 1000,
    };
    reply.setCookie(COOKIE, this.cipher.encrypt(JSON.stringify(attempt), 'oidc-attempt'), {
      ...this.cookieOptions(request),
      maxAge: VALID_SECONDS,
    });
    return url;
  }

  private async finish(provider: Provider, call: ApiCall, attempt?: Attempt): Promise<string> {
    if (!attempt || attempt.expiresAt <= Date.now()) {
      throw badInput('This login took too long or began in another browser. Try again.');
    }
    const proven = await provider.finish(new URL(this.publicUrl.of(call.request.url)), attempt);
    if (attempt.connectingUserId) {
      await this.accounts.connect(call, attempt.connectingUserId, proven);
      return attempt.next;
    }
    const { user, tenantId } = await this.accounts.logIn(call, proven, attempt.invitation);
    await this.logins.start(call, user.id);
    return attempt.invitation && attempt.next === '/' ? `/?tenant=${tenantId}` : attempt.next;
  }

  private attemptOf({ cookies }: FastifyRequest): Attempt | undefined {
    try {
      return JSON.parse(this.cipher.decrypt(cookies[COOKIE] ?? '', 'oidc-attempt')) as Attempt;
    } catch {
      return undefined;
    }
  }

  private cookieOptions(request: FastifyRequest) {
    return { ...this.logins.cookieOptions(request), path: CALLBACK_PATH };
  }

  private explain(error: unknown): string {
    if (error instanceof ApiError) return error.message;
    const { error: code, cause } = error as { error?: string; cause?: unknown };
    if (code === 'access_denied') return 'Your identity provider did not let you in.';
    const detail = code ?? (cause instanceof Error ? cause.message : '');
    this.logger.warn(`Single sign-on failed: ${String(error)} ${JSON.stringify(detail)}`);
    return "Single sign-on failed. The server's log has the cause.";
  }
}
