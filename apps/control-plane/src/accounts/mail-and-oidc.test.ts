import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { addressFor, PASSWORD, startTestPlane } from '../test-support/index.js';
import { browse, startOidcProvider } from '../test-support/oidc.js';
import {
  ACCEPT,
  AUDIT,
  INVITE,
  LOG_IN,
  RESET_PASSWORD,
  TENANT_CHANGED,
  VIEWER,
} from '../test-support/operations.js';
import { startSmtp } from '../test-support/smtp.js';
import { Database } from '../database/database.js';
import { Mailer } from '../mail/mailer.js';
import { Settings } from '../settings/settings.js';

let plane, smtp, idp;
beforeAll(async () => {
  [smtp, idp] = await Promise.all([startSmtp(), startOidcProvider()]);
  plane = await startTestPlane({
    smtpUrl: smtp.url,
    oidc: idp.settings,
    quotas: { mailsPerHour: 2 },
  });
  idp.register(`${plane.url}/auth/oidc/callback`);
});
afterAll(async () => {
  await plane?.close();
  await Promise.all([smtp?.close(), idp?.close()]);
});

const grants = [{ role: 'viewer' }];

async function mailTo(address, count = 1) {
  await expect.poll(() => smtp.mailsTo(address)).toHaveLength(count);
  return smtp.mailsTo(address).at(-1);
}

describe('mail', () => {
  test('an invitation goes to the invited and not to the inviter, and is retried', async () => {
    const owner = await plane.signUp({ tenantName: 'Shop' });
    const email = addressFor('viewer');
    smtp.refuseNext(1);
    const { inviteMember } = await owner.request(INVITE, { email, grants });
    const whileQueued = await plane.dump();
    expect(inviteMember.link).toBeNull();

    const { text, token } = await mailTo(email);
    expect(text).toContain('Subject: Join Shop on Portico');
    expect(text).toContain(`${plane.url}/join/?token=`);
    expect(whileQueued).not.toContain(token);
    const input = { token, name: 'Viewer', password: PASSWORD };
    const { acceptInvitation } = await plane.anonymous().request(ACCEPT, { input });
    expect(acceptInvitation.tenantId).toBe(owner.tenantId);
  });

  test('a mail whose job never reached the queue is sent all the same, and once', async () => {
    const [mailer, to] = [plane.get(Mailer), addressFor('viewer')];
    await plane.get(Database).outsideTenants(async (tx) => {
      await mailer.send(tx, { to, subject: 'Kept', text: 'Kept' });
      // As if the process had died right after the commit.
      tx.followUps.length = 0;
    });
    await Promise.all([mailer.recover(), mailer.recover()]);
    await expect.poll(() => plane.sql('SELECT FROM unsent_mails')).toEqual([]);
    await mailer.recover();
    expect((await mailTo(to)).text).toContain('Subject: Kept');
  });

  test("a tenant's invitation mails are limited", async () => {
    const owner = await plane.signUp();
    const invite = () => owner.send(INVITE, { email: addressFor('viewer'), grants });
    const answers = [await invite(), await invite(), await invite()];
    expect(answers.map(({ errors }) => errors?.[0].extensions.code)).toEqual([
      undefined,
      undefined,
      'RATE_LIMITED',
    ]);
  });

  const requestReset = (email) =>
    plane.anonymous().request(`mutation { requestPasswordReset(email: "${email}") }`);

  async function resetPasswordOf(email, browser = plane.anonymous()) {
    await requestReset(email);
    const { token } = await mailTo(email);
    await browser.request(RESET_PASSWORD, { token, password: PASSWORD });
  }

  test('the newest reset link works once and ends every login', async () => {
    const owner = await plane.signUp();
    const nobody = addressFor('nobody');
    expect(await requestReset(nobody)).toEqual(await requestReset(owner.email));
    const older = await mailTo(owner.email);
    await requestReset(owner.email);
    const { token } = await mailTo(owner.email, 2);
    expect(smtp.mailsTo(nobody)).toEqual([]);

    const stranger = plane.anonymous();
    const password = 'a new password';
    expect((await stranger.errorOf(RESET_PASSWORD, { token: older.token, password })).field).toBe(
      'token',
    );
    expect((await stranger.errorOf(RESET_PASSWORD, { token, password: 'short' })).field).toBe(
      'password',
    );
    await stranger.request(RESET_PASSWORD, { token, password });
    expect((await stranger.errorOf(RESET_PASSWORD, { token, password })).field).toBe('token');
    expect((await owner.request(VIEWER)).viewer).toBeNull();
    await stranger.request(LOG_IN, { input: { email: owner.email, password } });
  });

  test("a reset revokes the person's API tokens in every tenant, and nobody else's", async () => {
    const [owner, colleague] = [await plane.signUp(), await plane.signUp()];
    await plane.sql(
      'INSERT INTO members (tenant_id, user_id, grants) SELECT $1, user_id, grants FROM members WHERE user_id = $2',
      [colleague.tenantId, owner.userId],
    );
    const atHome = await owner.apiToken();
    owner.headers['x-portico-tenant'] = colleague.tenantId;
    const asGuest = await owner.apiToken({ name: 'pipeline' });
    const kept = await colleague.apiToken();
    const feed = asGuest.subscribe(TENANT_CHANGED);
    await expect.poll(() => feed.latest).toBeDefined();

    await requestReset(owner.email);
    const { token } = await mailTo(owner.email);
    await plane.anonymous().request(RESET_PASSWORD, { token, password: PASSWORD });
    for (const revoked of [atHome, asGuest]) {
      expect((await revoked.errorOf(AUDIT)).code).toBe('UNAUTHENTICATED');
    }
    await expect.poll(() => feed.error?.code).toBe('UNAUTHENTICATED');
    const { auditEntries } = await kept.request(AUDIT, { filter: { action: 'api-token.revoke' } });
    expect(auditEntries.nodes).toMatchObject([
      { before: { name: 'pipeline' }, after: { reason: expect.stringContaining('reset') } },
    ]);
  });

  test("a reset withdraws the invitations that the account sent, and nobody else's", async () => {
    const [owner, colleague] = [await plane.signUp(), await plane.signUp()];
    await plane.sql(
      'INSERT INTO members (tenant_id, user_id, grants) SELECT $1, user_id, grants FROM members WHERE user_id = $2',
      [colleague.tenantId, owner.userId],
    );
    owner.headers['x-portico-tenant'] = colleague.tenantId;
    const [withdrawn, kept] = [addressFor('withdrawn'), addressFor('kept')];
    await owner.request(INVITE, { email: withdrawn, grants });
    await colleague.request(INVITE, { email: kept, grants });

    await resetPasswordOf(owner.email);
    const joinAs = async (email) => ({
      input: { token: (await mailTo(email)).token, name: 'Viewer', password: PASSWORD },
    });
    expect((await plane.anonymous().errorOf(ACCEPT, await joinAs(withdrawn))).code).toBe(
      'NOT_FOUND',
    );
    await plane.anonymous().request(ACCEPT, await joinAs(kept));
    const filter = { action: 'invitation.revoke' };
    expect((await colleague.request(AUDIT, { filter })).auditEntries.nodes).toMatchObject([
      { targetId: withdrawn, after: { reason: expect.stringContaining('reset') } },
    ]);
  });

  test('someone who guessed too often can log in after a reset', async () => {
    const { email } = await plane.signUp();
    const browser = plane.anonymous();
    const guess = () => browser.errorOf(LOG_IN, { input: { email, password: 'forgotten' } });
    await Promise.all(Array.from({ length: 10 }, guess));
    expect((await guess()).code).toBe('RATE_LIMITED');

    await resetPasswordOf(email, browser);
    await browser.request(LOG_IN, { input: { email, password: PASSWORD } });
  });

  test('a reset link expires', async () => {
    const { email } = await plane.signUp();
    await requestReset(email);
    const { token } = await mailTo(email);
    await plane.sql('UPDATE password_resets SET expires_at = now()');
    const error = await plane.anonymous().errorOf(RESET_PASSWORD, { token, password: PASSWORD });
    expect(error.message).toContain('expired');
  });
});

describe('single sign-on', () => {
  const employee = (claims = {}) => {
    const email = addressFor('employee');
    return { sub: `id-of-${email}`, email, email_verified: true, name: 'Employee', ...claims };
  };
  const inConsole = (url) => url.origin === plane.url && !url.pathname.startsWith('/auth/');

  async function signOn(person, query = '', cookies = new Map()) {
    idp.person = person;
    const { url } = await browse(`${plane.url}/auth/oidc/start${query}`, inConsole, cookies);
    const browser = plane
      .anonymous()
      .with({ cookie: `portico_login=${cookies.get('portico_login')}` });
    const { viewer } = await browser.request(VIEWER);
    const params = Object.fromEntries(url.searchParams);
    return { path: url.pathname, params, error: url.searchParams.get('error'), viewer };
  }

  test('is offered, signs a newcomer up, and knows them again under a new address', async () => {
    const { instance } = await plane.anonymous().request('{ instance { oidc { name url } } }');
    expect(instance.oidc).toEqual({ name: 'Company login', url: '/auth/oidc/start' });
    const person = employee();
    const first = await signOn(person, '?next=/apps/');
    expect(first).toMatchObject({
      path: '/apps/',
      viewer: { email: person.email, name: 'Employee', hasPassword: false, tenants: [{}] },
    });
    const again = await signOn({ ...person, email: addressFor('renamed') });
    expect(again.viewer.id).toBe(first.viewer.id);
  });

  test.each(['//example.com', '/\\example.com', 'https://example.com', '/\t/example.com'])(
    'does not send the browser on to %j',
    async (next) => {
      idp.person = employee();
      const start = `${plane.url}/auth/oidc/start?next=${encodeURIComponent(next)}`;
      const leaves = (url) => inConsole(url) || url.hostname !== '127.0.0.1';
      expect((await browse(start, leaves)).url.href).toBe(`${plane.url}/`);
    },
  );

  test('opens an account with the same address only after its owner has connected it', async () => {
    const owner = await plane.signUp();
    const person = employee({ email: owner.email });
    expect(await signOn(person)).toMatchObject({
      path: '/login/',
      error: expect.stringContaining('already has an account'),
      viewer: null,
    });
    await signOn(person, '', new Map([owner.headers.cookie.split('=')]));
    expect((await signOn(person)).viewer.id).toBe(owner.userId);
  });

  test('logging in over a login that was left open does not connect the two', async () => {
    const owner = await plane.signUp();
    const person = employee();
    const leftOpen = new Map([owner.headers.cookie.split('=')]);
    expect((await signOn(person, '?intent=login', leftOpen)).viewer.email).toBe(person.email);
    expect((await signOn(person)).viewer.id).not.toBe(owner.userId);
  });

  test('an invitation leads into its tenant, also for someone who has another', async () => {
    const owner = await plane.signUp();
    const person = employee();
    await signOn(person);
    await owner.request(INVITE, { email: person.email, grants });
    const joined = await signOn(person, `?invitation=${(await mailTo(person.email)).token}`);
    expect(joined).toMatchObject({ path: '/', params: { tenant: owner.tenantId } });
  });

  test('a failure returns to the page where it began, for another try', async () => {
    const loggedIn = new Map([(await plane.signUp()).headers.cookie.split('=')]);
    const error = expect.stringContaining('did not let you in');
    expect([
      await signOn(undefined, '?next=/apps/'),
      await signOn(undefined, '?invitation=pin_1'),
      await signOn(undefined, '', loggedIn),
    ]).toMatchObject([
      { path: '/login/', params: { next: '/apps/', error } },
      { path: '/join/', params: { token: 'pin_1', error } },
      { path: '/account/', params: { error } },
    ]);
  });

  test('is disconnected on request, and by a password reset', async () => {
    const owner = await plane.signUp();
    const person = employee({ email: owner.email });
    const connect = () => signOn(person, '', new Map([owner.headers.cookie.split('=')]));
    await connect();
    await owner.request(`mutation { disconnectOidc(password: "${PASSWORD}") }`);
    expect((await signOn(person)).viewer).toBeNull();

    expect((await connect()).error).toBeNull();
    await owner.request(`mutation { requestPasswordReset(email: "${owner.email}") }`);
    const { token } = await mailTo(owner.email);
    await owner.request(RESET_PASSWORD, { token, password: PASSWORD });
    expect((await signOn(person)).viewer).toBeNull();
  });

  test('refuses an unverified address, and someone whom the provider refuses', async () => {
    expect((await signOn(employee({ email_verified: false }))).error).toContain('verified');
    expect(await signOn(undefined)).toMatchObject({
      error: expect.stringContaining('did not let you in'),
      viewer: null,
    });
  });

  test("refuses the provider's answer in a browser that did not ask for it", async () => {
    idp.person = employee();
    const start = `${plane.url}/auth/oidc/start`;
    const callback = await browse(start, (url) => url.pathname === '/auth/oidc/callback');
    const withOwnAttempt = (await browse(start, () => true)).cookies;
    for (const cookies of [new Map(), withOwnAttempt]) {
      const { url } = await browse(callback.url.href, inConsole, cookies);
      expect([url.pathname, cookies.has('portico_login')]).toEqual(['/login/', false]);
    }
  });

  test('while sign-up is closed, admits only the invited address', async () => {
    const owner = await plane.signUp();
    const person = employee();
    await owner.request(INVITE, { email: person.email, grants });
    const query = `?invitation=${(await mailTo(person.email)).token}`;
    plane.get(Settings).signUp = 'closed';

    expect((await signOn(person)).error).toContain('Sign-up is closed');
    expect((await signOn(employee(), query)).error).toContain(`is for ${person.email}`);
    expect((await signOn(person, query)).viewer.tenants).toMatchObject([{ id: owner.tenantId }]);
  });
});
