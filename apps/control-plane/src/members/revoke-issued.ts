import { accessChanged } from '../access/authenticator.js';
import type { Actor } from '../database/scope.js';
import type { GlobalTransaction } from '../database/transaction.js';

/**
 * Revokes a person's API tokens and open invitations in each of their tenants, whose audit log then
 * says which and why. Agent tokens stay: they are the tenant's, and its traffic depends on them.
 */
export function revokeIssuedBy(
  tx: GlobalTransaction,
  userId: string,
  actor: Actor,
  reason: string,
): Promise<void> {
  return tx.inTenantsOf(userId, actor, async (inTenant) => {
    const tokens = await inTenant.rows<{ id: string; name: string }>(
      'DELETE FROM api_tokens WHERE user_id = $1 RETURNING id, name',
      [userId],
    );
    const invitations = await inTenant.rows<{ email: string }>(
      'DELETE FROM invitations WHERE user_id = $1 AND expires_at > now() RETURNING email',
      [userId],
    );
    await inTenant.audit([
      ...tokens.map(({ id, name }) => ({
        action: 'api-token.revoke',
        target: { type: 'api-token', id },
        before: { name },
        after: { reason },
      })),
      ...invitations.map(({ email }) => ({
        action: 'invitation.revoke',
        target: { type: 'invitation', id: email },
        after: { reason },
      })),
    ]);
    await inTenant.publish(accessChanged, { userId });
  });
}
