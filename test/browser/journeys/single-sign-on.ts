import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { button, expectAccessible, expectText, press } from '../support/actions.js';
import { asDemoOwner, demoMember, newVisitor, stack } from '../support/stack.js';

/** Signs on as that address, or is refused by the provider without one. */
async function signOn(page: Page, email?: string, label = 'Continue with Company login') {
  stack.idp.person = email && { sub: `id-of-${email}`, email, name: 'Employee' };
  // Or the provider would remember the last person.
  await page.context().clearCookies({ name: /^_session/ });
  await press(page, label);
}

export function singleSignOn() {
  it('signs a newcomer up, and takes them into a tenant that invites them', async () => {
    const email = 'employee@example.com';
    const page = await newVisitor();
    await page.goto('/signup/');
    await signOn(page, email);
    await expectText(page, '0 of 5 done');

    const { inviteMember } = await asDemoOwner(
      'mutation ($input: InviteMemberInput!) { inviteMember(input: $input) { link } }',
      { input: { email, grants: [{ role: 'viewer' }] } },
    );
    await page.context().clearCookies();
    await page.goto(inviteMember.link);
    await signOn(page, 'private@example.com');
    await expectText(page, `This invitation is for ${email}`);
    await expectAccessible(page);
    await signOn(page, email);
    await button(page, 'Tenant: Demo shop').waitFor();
  });

  it('connects single sign-on from the account page, and never from the login page', async () => {
    const page = await demoMember('operator', {}, 'connecting@example.com');
    await page.goto('/login/?next=/apps/');
    await signOn(page, 'connecting@example.com');
    await expectText(page, 'already has an account');
    expect(new URL(page.url()).searchParams.get('next')).toBe('/apps/');

    await page.goto('/account/');
    await signOn(page, undefined, 'Connect Company login');
    await expectText(page, 'did not let you in');
    await signOn(page, 'connecting@example.com', 'Connect Company login');
    await button(page, 'Disconnect single sign-on').waitFor();

    await page.context().clearCookies();
    await page.goto('/apps/view/?env=dev&id=10001');
    await signOn(page, 'connecting@example.com');
    await page.getByRole('heading', { name: 'Storefront' }).waitFor();
  });
}
