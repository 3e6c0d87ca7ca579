import { expect, it } from 'vitest';
import {
  button,
  expectAccessible,
  expectDenied,
  expectText,
  field,
  fill,
  goTo,
  group,
  press,
  row,
  typeCode,
} from '../support/actions.js';
import { PASSWORD } from '../support/api.js';
import { createEnvironment, release, routeTo } from '../support/config.js';
import { asDemoOwner, demoMember, demoOwner, stack } from '../support/stack.js';

const springFile = (filter: string) => `spring:
  cloud:
    gateway:
      routes:
        - id: billing
          uri: ${stack.upstream.url}
          predicates:
            - Path=/billing/**
          filters:
            - ${filter}
`;

export function routes() {
  it('imports a Spring file, after a report on a faulty one', async () => {
    const page = await demoOwner();
    await page.goto('/routes/import/?env=dev');
    await typeCode(page, 'File content', springFile('StripPrefx=1'));
    await press(page, 'Preview');
    await expectText(page, /line 10.*StripPrefx.*StripPrefix/);

    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], 'application.yml'));
      return transfer;
    }, springFile('StripPrefix=1'));
    await page.getByRole('region', { name: 'File' }).dispatchEvent('drop', { dataTransfer });
    await expectText(group(page, 'Route billing'), 'StripPrefix');
    await expectText(page.getByRole('region', { name: 'Preview' }), 'Spring Cloud Gateway');
    await expectAccessible(page);
    await press(page, 'Import into the draft');
    await expectText(row(page, 'billing'), 'New');

    await press(page, 'Review and submit');
    // A Spring file also brings policies for the whole environment, which other tests share.
    await group(page, 'Route billing').waitFor();
    for (const box of await page.getByRole('checkbox', { name: /^Include (?!billing)/ }).all())
      await box.uncheck();
    await press(page, 'Publish now');
    await expectText(page, 'Applied');
    const answer = await fetch(`${stack.up.gatewayUrl}/billing/invoices`);
    expect(await answer.json()).toMatchObject({ url: '/invoices' });
  });

  it('keeps form and YAML in step, shows problems at the field, and loses no edit', async () => {
    await createEnvironment('editing');
    await release(
      { routes: [routeTo('shop', { filters: ['StripPrefix=1', 'PrefixPath=/v1'] })] },
      'editing',
    );
    const page = await demoOwner();
    await page.goto('/routes/edit/?env=editing&id=shop');
    const yaml = () => page.getByRole('textbox', { name: 'YAML' }).innerText();

    await press(page, 'Move PrefixPath up');
    await expect.poll(yaml).toMatch(/PrefixPath=\/v1\s+- StripPrefix=1/);
    await fill(page, { Parts: 'two' });
    await expectText(group(page, 'StripPrefix'), /whole number/);
    await typeCode(
      page,
      'YAML',
      '{ uri: "http://127.0.0.1:1", description: "<img src=x>", predicates: [Path=/mine] }',
    );
    await expect.poll(() => field(page, 'Patterns 1').inputValue()).toBe('/mine');

    const questions: string[] = [];
    page.on('dialog', (question) => {
      questions.push(question.message());
      void question.dismiss();
    });
    await goTo(page, 'Fleet');
    expect(questions).toEqual(['You have unsaved edits. Discard them?']);

    const { draftItem } = await asDemoOwner(
      '{ draftItem(environment: "editing", kind: ROUTE, id: "shop") { revision value } }',
    );
    await asDemoOwner(
      'mutation ($input: DraftItemInput!) { saveDraftItem(environment: "editing", input: $input) { item { id } } }',
      {
        input: {
          kind: 'ROUTE',
          id: 'shop',
          revision: draftItem.revision,
          value: { ...draftItem.value, order: 5 },
        },
      },
    );
    await press(page, 'Save to draft');
    await expectText(page, 'saved this while you were editing');
    await press(page, 'Keep mine');
    await press(page, 'Save to draft');
    await expectText(row(page, 'shop'), '<img src=x>');

    await press(page, 'Which route?');
    await fill(page, { 'Path or URL': '/mine' });
    await press(page, 'Find the route');
    await expectText(page, 'No route takes it');
    await page.getByText('Draft', { exact: true }).click();
    await expectText(page, 'shop takes it');
    expect(questions).toHaveLength(1);
  });

  it('saves only what is on the screen, and keeps it when the login ends', async () => {
    await createEnvironment('typing');
    await release({ resources: { taken: { value: 1 } } }, 'typing');
    const email = 'typist@example.com';
    const page = await demoMember('developer', {}, email);
    await page.goto('/resources/edit/?env=typing');
    await fill(page, { Name: 'taken', Value: 'a: b' });
    await fill(page, { Value: 'a: b: c' });
    await expectDenied(page, 'Save to draft', /Mend the YAML/);
    await fill(page, { Value: 'a: c' });
    await press(page, 'Save to draft');
    await expectText(page, 'The name “taken” is taken.');

    await fill(page, { Name: 'lookup' });
    await page.context().clearCookies();
    await press(page, 'Save to draft');
    const [tab] = await Promise.all([
      page.context().waitForEvent('page'),
      press(page, 'Log in again in a new tab'),
    ]);
    await fill(tab, { 'E-mail': email, Password: PASSWORD });
    await press(tab, 'Log in');
    await button(tab, 'Your account').waitFor();
    await tab.close();
    await press(page, 'Save to draft');
    await expectText(row(page, 'lookup'), '{"a":"c"}');
  });

  it('pages and searches 10,000 routes, by keyboard and with a link that can be shared', async () => {
    await createEnvironment('large');
    await release(
      { routes: Array.from({ length: 10_000 }, (_, index) => routeTo(`route-${index}`)) },
      'large',
    );
    const page = await demoOwner();
    await page.goto('/routes/?env=large');
    await expectText(page, '1–25 of 10,000');
    expect(await page.getByRole('row').count()).toBe(26);
    await button(page, '400').press('Enter');
    await expectText(page, 'route-9999');

    await page.getByRole('searchbox').pressSequentially('route-777');
    await expectText(page, '11 in all');
    await page.reload();
    await expectText(page, 'route-7779');

    await page.keyboard.press('Control+k');
    await page.getByRole('dialog').getByRole('textbox').pressSequentially('route-4242');
    await page.getByRole('dialog').getByText('route-4242').waitFor();
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'route-4242' }).waitFor();
  });
}
