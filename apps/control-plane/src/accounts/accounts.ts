import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { ApiCall } from '../access/api-call.js';
import { Authenticator } from '../access/authenticator.js';
import { Database } from '../database/database.js';
import type { GlobalTransaction } from '../database/transaction.js';
import { ApiError, badInput, forbidden, parseInput } from '../graphql/errors.js';
import { displayName, emailAddress } from '../graphql/inputs.js';
import { Settings } from '../settings/settings.js';
import { createTenant } from '../tenants/create-tenant.js';
import type { LoggedIn, LogInInput, SignUpInput } from './account.types.js';
import { newPassword, Passwords } from './passwords.js';
import { forgetAttempts, Throttle, type AttemptLimit } from './throttle.js';
import { TwoFactor } from './two-factor.js';
import { User } from './user.entity.js';
import { actorFor, auditAccount, createUser, type NewUser } from './users.js';

const newAccount = z.object({ email: emailAddress, password: newPassword, name: displayName });

const guessKey = (email: string, network: string) => `guess:${email}:${network}`;

/** A stranger's guesses lock out their own address long before they lock out the account. */
function guessLimits(email: string, network: string): AttemptLimit[] {
  return [
    { key: guessKey(email, network), attempts: 10, minutes: 15 },
    { key: `guess:${email}`, attempts: 50, minutes: 15 },
    { key: `guess-from:${network}`, attempts: 200, minutes: 15 },
  ];
}

/** The wider limits stay, so that resets buy no more guesses at a second factor than they allow. */
export const forgetGuesses = (tx: GlobalTransaction, email: string, network: string) =>
  forgetAttempts(tx, guessKey(email, network));

@Injectable()
export class Accounts {
  constructor(
    private readonly settings: Settings,
    private readonly db: Database,
    private readonly authenticator: Authenticator,
    private readonly passwords: Passwords,
    private readonly throttle: Throttle,
    private readonly twoFactor: TwoFactor,
  ) {}

  /** Every new tenant comes with fresh quotas, so making them is limited too. */
  async permitNewTenant(call: ApiCall): Promise<void> {
    if (this.settings.signUp === 'closed') {
      throw forbidden('Sign-up is closed here. Ask a member of your team for an invitation.');
    }
    await this.throttle.take([{ key: `sign-up:${call.network}`, attempts: 100, minutes: 60 }]);
  }

  /** Checks and hashes what a new person has entered. */
  async prepare(input: unknown): Promise<NewUser> {
    const { password, ...person } = parseInput(newAccount, input);
    return { id: randomUUID(), ...person, passwordHash: await this.passwords.hash(password) };
  }

  async signUp(call: ApiCall, input: SignUpInput): Promise<LoggedIn> {
    await this.permitNewTenant(call);
    const { tenantName } = parseInput(z.object({ tenantName: displayName }), input);
    return this.createWithTenant(call, await this.prepare(input), tenantName);
  }

  createWithTenant(call: ApiCall, person: NewUser, tenantName: string): Promise<LoggedIn> {
    const scope = { tenantId: randomUUID(), actor: actorFor(person, call.ip) };
    return this.db.inTenant(scope, async (tx) => {
      const user = await createUser(tx, person);
      await createTenant(tx, tenantName, user);
      return { user, tenantId: tx.tenantId };
    });
  }

  find(where: Pick<User, 'id'> | Pick<User, 'email'> | { oidcIdentity: string }) {
    return this.db.outsideTenants((tx) => tx.manager.findOneBy(User, where));
  }

  /** The person whose password, and second factor if they have one, these are. */
  async verify(call: ApiCall, { password, totp, ...input }: LogInInput): Promise<User> {
    const email = input.email.trim().toLowerCase();
    const limits = guessLimits(email, call.network);
    await this.throttle.take(limits);
    const user = await this.find({ email });
    if (!(await this.passwords.verify(password, user?.passwordHash)) || !user) {
      throw new ApiError('UNAUTHENTICATED', 'The e-mail address or the password is wrong.');
    }
    if (user.totpEnabled && totp) await this.twoFactor.consume(user, totp);
    await this.throttle.giveBack(limits);
    if (user.totpEnabled && !totp) {
      throw new ApiError('TOTP_REQUIRED', 'Enter the code from your authenticator app.', {
        field: 'totp',
      });
    }
    await this.strengthenHash(user, password);
    return user;
  }

  /** Asks someone who is logged in for their password again, before a sensitive change. */
  async confirmPassword(call: ApiCall, password: string, field = 'password'): Promise<User> {
    const user = await this.current(call);
    if (!user.passwordHash) {
      throw badInput('This account uses single sign-on and has no password.', field);
    }
    return this.guessing(call, user, async () => {
      if (await this.passwords.verify(password, user.passwordHash)) return user;
      throw badInput('That is not your current password.', field);
    });
  }

  /** Counts a failure of `attempt` against the same limits as a failed login. */
  async guessing<T>(call: ApiCall, { email }: User, attempt: () => Promise<T>): Promise<T> {
    const limits = guessLimits(email, call.network);
    await this.throttle.take(limits);
    const result = await attempt();
    await this.throttle.giveBack(limits);
    return result;
  }

  async current(call: ApiCall): Promise<User> {
    const { userId } = await this.authenticator.account(call);
    return (await this.find({ id: userId }))!;
  }

  /** Changes the caller's own account, and records it in each of their tenants. */
  change(
    call: ApiCall,
    user: User,
    action: string,
    changes: Partial<User>,
    also?: (tx: GlobalTransaction) => Promise<unknown>,
  ): Promise<void> {
    const renamed = changes.name ? { before: { name: user.name }, after: changes } : {};
    return this.db.outsideTenants(async (tx) => {
      await tx.manager.update(User, user.id, changes);
      await also?.(tx);
      await auditAccount(tx, actorFor(user, call.ip), user, action, renamed);
    });
  }

  private async strengthenHash({ id, passwordHash }: User, password: string): Promise<void> {
    if (!passwordHash || !this.passwords.isOutdated(passwordHash)) return;
    const stronger = { passwordHash: await this.passwords.hash(password) };
    await this.db.outsideTenants((tx) => tx.manager.update(User, { id, passwordHash }, stronger));
  }
}
