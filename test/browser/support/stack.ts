import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, onTestFinished } from 'vitest';
import { startOidcProvider } from '../../../apps/control-plane/src/test-support/oidc.js';
import { startUp } from '../../support/portico.js';
import { tempFolder } from '../../support/scratch.js';
import { startUpstream } from '../../support/upstream.js';
import { launchChromium } from './chromium.js';
import { logInByApi, PASSWORD, request } from './api.js';

const PATIENCE_MS = 30_000;

/** The one `portico up --demo`, browser, upstream and identity provider that all browser tests share. */
export const stack = {} as {
  up: Awaited<ReturnType<typeof startUp>>;
  upstream: Awaited<ReturnType<typeof startUpstream>>;
  idp: Awaited<ReturnType<typeof startOidcProvider>>;
  folder: ReturnType<typeof tempFolder>;
  browser: Browser;
  demoLogin: BrowserContextOptions['storageState'];
};

/** Page errors, CSP violations and requests to other sites. Any of them fails the test. */
const faults: string[] = [];

function watchForFaults(page: Page) {
  page.on('pageerror', (error) => faults.push(`${page.url()}: ${error.stack}`));
  page.on('console', (message) => {
    // A refusal by the API or a missing page is an answer, which the page then shows.
    const refusal =
      message.text().startsWith('Failed to load resource') &&
      !message.location().url.includes('/_next/');
    if (message.type() === 'error' && !refusal) faults.push(`${page.url()}: ${message.text()}`);
  });
  page.on('request', (sent) => {
    const url = sent.url();
    const signingOn = sent.isNavigationRequest() && url.startsWith(stack.idp.settings.issuer);
    if (/^(https?|wss?):/.test(url) && !url.startsWith(stack.up.consoleUrl) && !signingOn)
      faults.push(`${page.url()} asked for ${url}`);
  });
}

/** A browser profile of its own, closed when the test ends. */
export async function newVisitor(options: BrowserContextOptions = {}) {
  const context = await stack.browser.newContext({
    baseURL: stack.up.consoleUrl,
    viewport: { width: 1360, height: 860 },
    locale: 'en',
    reducedMotion: 'reduce',
    permissions: ['clipboard-read', 'clipboard-write'],
    ...options,
  });
  onTestFinished(() => context.close());
  context.setDefaultTimeout(PATIENCE_MS);
  context.on('page', watchForFaults);
  return context.newPage();
}

export const demoOwner = (options?: BrowserContextOptions) =>
  newVisitor({ storageState: stack.demoLogin, ...options });

/** Sends an operation to the demo tenant, to arrange what a test is not about. */
export function asDemoOwner(query: string, variables = {}) {
  return request(stack.up.consoleUrl, query, variables, stack.up.demo.apiToken);
}

/** A new member of the demo tenant, logged in. */
export async function demoMember(
  role: string,
  options?: BrowserContextOptions,
  email = `${role}@example.com`,
) {
  const { inviteMember } = await asDemoOwner(
    'mutation ($input: InviteMemberInput!) { inviteMember(input: $input) { link } }',
    {
      input: { email, grants: [{ role }] },
    },
  );
  const page = await newVisitor(options);
  const token = new URL(inviteMember.link).searchParams.get('token');
  await logInByApi(page.context(), 'acceptInvitation', 'AcceptInvitationInput', {
    token,
    name: `The ${role}`,
    password: PASSWORD,
  });
  return page;
}

export function shareStack() {
  beforeAll(async () => {
    stack.folder = tempFolder();
    stack.upstream = await startUpstream();
    stack.browser = await launchChromium();
    stack.idp = await startOidcProvider();
    const { issuer, clientId, clientSecret, name } = stack.idp.settings;
    const env = {
      PORTICO_OIDC_ISSUER: issuer,
      PORTICO_OIDC_CLIENT_ID: clientId,
      PORTICO_OIDC_CLIENT_SECRET: clientSecret,
      PORTICO_OIDC_NAME: name,
    };
    stack.up = await startUp(`${stack.folder.path}/data`, ['--demo'], { env });
    stack.idp.register(`${stack.up.consoleUrl}/auth/oidc/callback`);
    const context = await stack.browser.newContext({ baseURL: stack.up.consoleUrl });
    const { email, password } = stack.up.demo;
    await logInByApi(context, 'logIn', 'LogInInput', { email, password });
    stack.demoLogin = await context.storageState();
    await context.close();
  }, 600_000);

  afterEach(() => {
    expect(faults.splice(0)).toEqual([]);
  });

  afterAll(async () => {
    await stack.browser?.close();
    await stack.up?.stop();
    await stack.upstream?.close();
    stack.idp?.close();
    stack.folder.remove();
  });
}
