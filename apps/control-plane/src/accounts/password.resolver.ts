import { Args, Mutation, Resolver } from '@nestjs/graphql';
import { z } from 'zod';
import { ApiCall } from '../access/api-call.js';
import { Authenticator } from '../access/authenticator.js';
import { Allow, Call } from '../access/decorators.js';
import { Database } from '../database/database.js';
import { ApiError, badInput, parseInput } from '../graphql/errors.js';
import { emailAddress } from '../graphql/inputs.js';
import { PublicUrl } from '../http/public-url.js';
import { Mailer } from '../mail/mailer.js';
import { revokeIssuedBy } from '../members/revoke-issued.js';
import { hashToken } from '../secrets/tokens.js';
import { Accounts, forgetGuesses } from './accounts.js';
import { endLogins, endOtherLogins } from './logins.js';
import { createResetPath, RESET_MINUTES } from './password-resets.js';
import { newPassword, Passwords } from './passwords.js';
import { Throttle } from './throttle.js';
import { User } from './user.entity.js';
import { actorFor, auditAccount } from './users.js';

@Resolver()
export class PasswordResolver {
  constructor(
    private readonly db: Database,
    private readonly accounts: Accounts,
    private readonly authenticator: Authenticator,
    private readonly passwords: Passwords,
    private readonly throttle: Throttle,
    private readonly mailer: Mailer,
    private readonly publicUrl: PublicUrl,
  ) {}

  @Allow('account')
  @Mutation(() => Boolean, { description: 'Also ends your other logins.' })
  async changePassword(
    @Call() call: ApiCall,
    @Args('currentPassword') current: string,
    @Args('newPassword') password: string,
  ): Promise<boolean> {
    parseInput(z.object({ newPassword }), { newPassword: password });
    const me = await this.authenticator.account(call);
    const user = await this.accounts.confirmPassword(call, current, 'currentPassword');
    const changes = { passwordHash: await this.passwords.hash(password) };
    await this.accounts.change(call, user, 'account.change-password', changes, async (tx) => {
      await tx.rows('DELETE FROM password_resets WHERE user_id = $1', [user.id]);
      await endOtherLogins(tx, me);
    });
    return true;
  }

  @Allow('account')
  @Mutation(() => Boolean, { description: 'Leaves the password as the only way in.' })
  async disconnectOidc(@Call() call: ApiCall, @Args('password') password: string) {
    const user = await this.accounts.confirmPassword(call, password);
    await this.accounts.change(call, user, 'account.disconnect-oidc', { oidcIdentity: null });
    return true;
  }

  @Allow('anyone')
  @Mutation(() => Boolean, { description: 'Answers the same whether or not the account exists.' })
  async requestPasswordReset(@Call() call: ApiCall, @Args('email') entered: string) {
    const { email } = parseInput(z.object({ email: emailAddress }), { email: entered });
    if (!this.mailer.configured) {
      const message = `This service sends no mail. Ask its operator to run: portico admin reset-password ${email}`;
      throw new ApiError('UNAVAILABLE', message);
    }
    await this.throttle.take([
      { key: `reset:${email}`, attempts: 5, minutes: 60 },
      { key: `reset-from:${call.network}`, attempts: 50, minutes: 60 },
    ]);
    await this.db.outsideTenants(async (tx) => {
      const user = await tx.manager.findOneBy(User, { email });
      // A password would let someone in whom their identity provider has since shut out.
      if (!user || (user.oidcIdentity && !user.passwordHash)) return;
      const link = this.publicUrl.of(await createResetPath(tx, user.id));
      await this.mailer.send(tx, {
        to: email,
        subject: 'Reset your Portico password',
        text: `Choose a new password within ${RESET_MINUTES} minutes:\n\n${link}\n\nThat logs you out everywhere and revokes your API tokens and the invitations that you sent.\n\nIf you did not ask for this, ignore this mail. Your password has not changed.\n`,
      });
    });
    return true;
  }

  @Allow('anyone')
  @Mutation(() => Boolean, {
    description:
      'Ends every login, revokes every API token and open invitation, and disconnects single sign-on. Two-factor login stays on.',
  })
  async resetPassword(
    @Call() call: ApiCall,
    @Args('token') token: string,
    @Args('password') password: string,
  ): Promise<boolean> {
    parseInput(z.object({ password: newPassword }), { password });
    await this.throttle.take([{ key: `use-reset:${call.network}`, attempts: 50, minutes: 60 }]);
    const passwordHash = await this.passwords.hash(password);
    await this.db.outsideTenants(async (tx) => {
      const [user] = await tx.rows<Pick<User, 'id' | 'email'>>(
        `DELETE FROM password_resets r USING users u
         WHERE u.id = r.user_id AND token_hash = $1 AND expires_at > now() RETURNING u.id, u.email`,
        [hashToken(token)],
      );
      if (!user) throw badInput('This link has expired or been used. Ask for a new one.', 'token');
      // Whoever held the account until now must not keep a way in.
      await tx.manager.update(User, user.id, { passwordHash, oidcIdentity: null });
      await endLogins(tx, { userId: user.id });
      await forgetGuesses(tx, user.email, call.network);
      const actor = actorFor(user, call.ip);
      await revokeIssuedBy(tx, user.id, actor, "Its owner's password was reset.");
      await auditAccount(tx, actor, user, 'account.reset-password');
    });
    return true;
  }
}
