import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { ApiCall } from '../access/api-call.js';
import type { LoggedIn } from '../accounts/account.types.js';
import { Accounts } from '../accounts/accounts.js';
import type { NewUser } from '../accounts/users.js';
import { conflict, forbidden } from '../graphql/errors.js';
import { displayName, emailAddress } from '../graphql/inputs.js';
import { Invitations } from '../members/invitations.js';
import type { ProvenPerson } from './provider.js';

/** Decides which account a provider's answer opens. */
@Injectable()
export class OidcAccounts {
  constructor(
    private readonly accounts: Accounts,
    private readonly invitations: Invitations,
  ) {}

  async logIn(call: ApiCall, proven: ProvenPerson, invitation?: string): Promise<LoggedIn> {
    const known = await this.accounts.find({ oidcIdentity: proven.identity });
    if (invitation) {
      const person = known ?? (await this.newcomer(proven));
      return this.invitations.accept(invitation, person, call.ip);
    }
    if (known) return { user: known, tenantId: null };
    const person = await this.newcomer(proven);
    await this.accounts.permitNewTenant(call);
    return this.accounts.createWithTenant(call, person, person.name);
  }

  async connect(call: ApiCall, userId: string, { identity }: ProvenPerson): Promise<void> {
    const user = await this.accounts.current(call);
    if (user.id !== userId) throw forbidden('Someone else has logged in meanwhile. Try again.');
    if (user.oidcIdentity === identity) return;
    if (user.oidcIdentity) throw conflict('This account is connected to another identity.');
    if (await this.accounts.find({ oidcIdentity: identity })) {
      throw conflict('That identity is connected to another account.');
    }
    await this.accounts.change(call, user, 'account.connect-oidc', { oidcIdentity: identity });
  }

  private async newcomer({ identity, ...claims }: ProvenPerson): Promise<NewUser> {
    const email = emailAddress.safeParse(claims.email).data;
    if (!email) throw forbidden('Your identity provider gave no verified e-mail address.');
    // Sign-up does not prove an address, so its account may be that of someone lying in wait.
    if (await this.accounts.find({ email })) {
      throw conflict(
        `${email} already has an account. Log in with its password, then connect single sign-on under "Your account".`,
      );
    }
    const name = displayName.safeParse(claims.name).data ?? email.slice(0, 100);
    return { id: randomUUID(), email, name, oidcIdentity: identity };
  }
}
