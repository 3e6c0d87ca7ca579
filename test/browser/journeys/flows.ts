import { promisify } from 'node:util';
import * as grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import type { Page } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { startUpstream } from '../../support/upstream.js';
import {
  button,
  dialog,
  expectAccessible,
  expectText,
  field,
  fill,
  group,
  press,
  pressAndConfirm,
  row,
  typeCode,
} from '../support/actions.js';
import { release } from '../support/config.js';
import { demoOwner, stack } from '../support/stack.js';

const canvas = (page: Page) => page.getByRole('region', { name: 'Canvas' });
const node = (page: Page, label: string) => group(canvas(page), label);
const inspector = (page: Page, label: string) =>
  page.getByRole('region', { name: label, exact: true });
const tool = (page: Page, name: string) => button(group(page, 'Palette'), name);

async function complete(page: Page, label: string, typed: string, option: string) {
  await field(page, label).pressSequentially(typed);
  await page.getByRole('option').filter({ hasText: option }).first().click();
}

/** Two requests, the second in a container that runs after the first. */
async function draw(page: Page) {
  await tool(page, 'HTTP request').dragTo(canvas(page), { targetPosition: { x: 400, y: 150 } });
  await tool(page, 'Container').dragTo(canvas(page), { targetPosition: { x: 680, y: 330 } });
  await tool(page, 'HTTP request').dragTo(node(page, 'step1'));
  await node(page, 'step1.request2').waitFor();
  await node(page, 'request1').locator('.source').dragTo(node(page, 'step1').locator('.target'));
  const edge = canvas(page).getByLabel('request1 → step1');
  await edge.waitFor({ state: 'attached' });
  await press(page, 'Undo');
  await edge.waitFor({ state: 'detached' });
  await press(page, 'Redo');
  await press(page, 'Auto-layout');
}

async function edit(page: Page) {
  await node(page, 'request1').dblclick();
  await fill(page, { URL: `${stack.upstream.url}/first` });
  await tool(page, 'Loop').dragTo(node(page, 'step1.request2'));
  await fill(page, { 'Repeat for each of': '$2' });
  await page.getByRole('tab', { name: 'Request' }).click();
  await fill(page, { URL: `${stack.upstream.url}/second/` });
  await complete(page, 'URL', '{ind', 'index');
  await tool(page, 'Condition').dragTo(node(page, 'step1'), { targetPosition: { x: 60, y: 14 } });
  await complete(page, 'Run only if 1', 'request1.sta', 'request1.status');
  await page.keyboard.type(' == 200');

  await node(page, 'Output').press('Enter');
  const output = inspector(page, 'Output');
  await press(output, 'Add to Body');
  await fill(output, { 'Body: name 1': 'first' });
  await complete(page, 'Body: value 1', '$toUpper', 'fn.string.toUpperCase');
  await page.keyboard.type('request1.body.url)');
  await press(output, 'Add to Body');
  await fill(output, { 'Body: name 2': 'second', 'Body: value 2': '$request2.rounds[*].body.url' });
  await press(output, 'Add a script');
  await typeCode(page, 'Script', 'function dyFunc() { return { sum: 1 + 2 }; }');
  await expectAccessible(page);
}

async function startGrpcShop() {
  const definition = loadSync('libs/gateway/src/rpc/grpc/test-support/shop.proto');
  const server = new grpc.Server();
  server.addService(definition['shop.Orders'], {
    Find: (_call, answer) => answer(null, { note: 'found by gRPC' }),
  });
  new ReflectionService(definition).addToServer(server);
  onTestFinished(() => server.forceShutdown());
  const bind = promisify(server.bindAsync.bind(server));
  return `http://127.0.0.1:${await bind('127.0.0.1:0', grpc.ServerCredentials.createInsecure())}`;
}

export function flows() {
  it('builds a flow by dragging, tests it, and serves it through the agent', async () => {
    const expected = { first: '/FIRST', second: ['/second/0', '/second/1'], sum: 3 };
    const page = await demoOwner();
    await page.goto('/flows/edit/?env=dev');
    await fill(page, { Name: 'combined' });
    await draw(page);
    await edit(page);
    await press(page, 'Save to draft');
    await page.getByRole('heading', { name: 'combined' }).waitFor();

    await press(page, 'Run test');
    await expectText(group(page, 'Response'), JSON.stringify(expected));
    await expectText(node(page, 'request1'), /^Done · [\d.]+ m?s$/);
    await expectText(node(page, 'step1.request2'), '×2');
    await expectText(page.getByRole('region', { name: 'Test history' }), '200');
    await press(row(page.getByRole('region', { name: 'Waterfall' }), 'request2 [1]'), 'Details');
    await expectText(dialog(page), '/second/1');
    await page.keyboard.press('Escape');

    await press(page, 'Serve on a route');
    await fill(page, { Name: 'combined', 'Patterns 1': '/combined' });
    await press(page, 'Save to draft');
    await press(page, 'Review and submit');
    await press(page, 'Publish now');
    await expectText(page, 'Applied');
    expect(await (await fetch(`${stack.up.gatewayUrl}/combined`)).json()).toEqual(expected);
  });

  it('tests a gRPC node, which is not offered what only HTTP uses', async () => {
    const page = await demoOwner();
    await page.goto('/flows/edit/?env=dev');
    await fill(page, { Name: 'remote' });
    await tool(page, 'gRPC').click();
    await fill(inspector(page, 'grpc1'), {
      URI: await startGrpcShop(),
      Service: 'shop.Orders',
      Method: 'Find',
    });
    await page.getByRole('tab', { name: 'Options' }).click();
    await field(page, 'Retries').waitFor();
    expect(await page.getByText('Fail on').count()).toBe(0);
    await press(page, 'Save to draft');
    await page.getByRole('heading', { name: 'remote' }).waitFor();

    await press(page, 'Run test');
    await press(row(page.getByRole('region', { name: 'Waterfall' }), 'grpc1'), 'Details');
    await expectText(dialog(page), 'found by gRPC');
  });

  it('logs a callback that failed, and replays it', async () => {
    let status = 500;
    const receiver = await startUpstream((_request, response) => response.writeHead(status).end());
    onTestFinished(() => receiver.close());
    await release({
      callbacks: { paid: { receivers: [receiver.url], retry: { attempts: 1 } } },
      routes: [{ id: 'paid', uri: 'callback://paid', predicates: ['Path=/paid'] }],
    });
    const notify = () => fetch(`${stack.up.gatewayUrl}/paid`, { method: 'POST', body: 'order=7' });
    await expect.poll(async () => (await notify()).status).toBe(200);

    const page = await demoOwner();
    await page.goto('/callbacks/?env=dev&tab=log');
    const call = row(page, 'POST /paid');
    await expectText(call, 'Failed');
    status = 200;
    await pressAndConfirm(call, 'Replay');
    await expectText(call, 'Delivered');
    expect(receiver.requests.map(({ body }) => String(body))).toEqual(['order=7', 'order=7']);
    await press(call, 'Details');
    await expectText(dialog(page), 'order=7');
  });
}
