import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { route, Workspace } from '../releases/test-support/workspace.js';
import { startTestPlane } from '../test-support/index.js';

let plane, owner, dev, prod;

beforeAll(async () => {
  plane = await startTestPlane();
});
afterAll(() => plane?.close());
beforeEach(async () => {
  owner = await plane.signUp();
  [dev, prod] = [new Workspace(owner), new Workspace(owner, 'prod')];
});

const PUBLISH = { publish: true };
const routes = (...ids) => ids.map((id) => ({ id, ...route(`/${id}`) }));
const file = (sections, options = {}) => ({
  text: JSON.stringify({ portico: 1, ...sections }),
  ...options,
});
const apply = (input, workspace = dev) => workspace.call('applyConfig', { input, change: PUBLISH });
const preview = (input, workspace = dev) => workspace.call('previewImport', { input });
const summary = ({ items }) => items.map(({ action, id }) => `${action} ${id}`);
const servedIds = async (workspace) => (await workspace.served(plane)).routes.map(({ id }) => id);
const jwt = (secret) => ({ name: 'JwtAuth', args: { secret } });

describe('import', () => {
  test("adds and updates in the file's order, and removes only with prune", async () => {
    await apply(file({ routes: routes('a', 'b', 'c') }));
    const next = { routes: routes('c', 'x', 'a') };
    expect(summary(await preview(file(next, { prune: true })))).toEqual([
      'REMOVE b',
      'UPDATE c',
      'ADD x',
    ]);
    expect(await servedIds(dev)).toEqual(['a', 'b', 'c']);
    await apply(file(next));
    expect(await servedIds(dev)).toEqual(['c', 'x', 'a', 'b']);
    expect((await apply(file(next))).change).toBeNull();
    await apply(file(next, { prune: true }));
    expect((await dev.call('draftItems')).nodes.map(({ id, state }) => id + state)).toEqual([
      'cLIVE',
      'xLIVE',
      'aLIVE',
    ]);
  });

  test.each([
    ['portico: 1\nroutez: []', 2, 'unknown key "routez"'],
    ['portico: 2', 1, 'format version'],
    ['portico: 1\nroutes:\n  - uri: no://op', 3, 'a value is required'],
    ['portico: 1\nroutes:\n  - just text', 3, 'expected object'],
    [
      'portico: 1\nroutes:\n  - { id: a, uri: "no://op" }\n  - { id: a, uri: "no://op" }',
      4,
      'used twice',
    ],
    ['portico: 1\nroutes:\n  - id: a\n    uri: lb://none', 4, 'no service "none"'],
    ['portico: 1\nservices: [a]', 2, 'expected record'],
    ['portico: 1\napps:\n  - { id: a, auth: magic }', 3, 'expected one of'],
    ['portico: 1\napps:\n  - { id: a, allowIps: [nowhere] }', 3, 'nowhere'],
    ['portico: 1\nresources:\n  a: { value: "nul \\0" }', 3, 'NUL'],
    ['portico: 1\nroutes: [', 2, ''],
  ])('refuses %j with its line', async (text, line, message) => {
    const { valid, problems } = await preview({ text });
    expect({ valid, ...problems[0] }).toMatchObject({
      valid: false,
      line,
      message: expect.stringContaining(message),
    });
    expect((await dev.refusal('applyConfig', { input: { text } })).code).toBe('BAD_INPUT');
  });

  test('a large file is read, located and written off the main thread, and can be searched', async () => {
    const line = (index) =>
      `  - { id: r${index}, uri: "no://op", predicates: [Path=/r${index}], description: ${'x'.repeat(200)} }`;
    const text = [
      'portico: 1',
      'routes:',
      ...Array.from({ length: 400 }, (_, index) => line(index)),
    ].join('\n');
    expect(
      (await preview({ text: text.replace('Path=/r399', 'Pth=/r399') })).problems,
    ).toMatchObject([{ line: 402 }]);
    await dev.client.request(
      'mutation ($text: String!) { applyConfig(environment: "dev", input: { text: $text }, change: { publish: true }) { __typename } }',
      { text },
    );
    expect((await dev.call('exportConfig')).text).toContain('- Path=/r399\n');
    for (const list of ['draftItems', 'releaseItems']) {
      expect((await dev.call(list, { search: 'path=/r39' })).totalCount).toBe(11);
    }
  });

  test("does not lose someone's draft, and says so when it would", async () => {
    await apply(file({ routes: routes('a') }));
    await dev.save('a', route('/mine'));
    const input = file({ routes: [{ id: 'a', ...route('/theirs') }, ...routes('b')] });
    expect((await dev.refusal('importToDraft', { input })).message).toContain(
      'unpublished edits of route "a"',
    );
    await dev.call('applyConfig', { input });
    expect((await dev.item('a')).value).toEqual(route('/mine'));
    await dev.call('importToDraft', { input, overwrite: true });
    expect((await dev.call('draftItems')).nodes.map(({ state }) => state)).toEqual([
      'MODIFIED',
      'NEW',
    ]);
  });

  test('creates new APPIDs, but revives none, and only for those who may', async () => {
    const input = file({ apps: [{ id: 'web', secrets: ['s3cr3t'] }] });
    const developer = new Workspace(await owner.addMember('developer'));
    expect((await apply(input, developer)).preview).toMatchObject({
      newApps: [],
      problems: [{ message: expect.stringContaining('MANAGE_APPS') }],
    });
    expect((await apply(input)).preview.newApps).toEqual(['web']);
    await owner.request('mutation { deleteApp(environment: "dev", appId: "web") }');
    expect((await apply(input)).preview.newApps).toEqual([]);
    expect(
      (
        await developer.refusal('applyConfig', {
          input: file({ routes: routes('a') }),
          change: PUBLISH,
        })
      ).code,
    ).toBe('FORBIDDEN');
    expect((await dev.call('changes')).totalCount).toBe(0);
  });

  test("an app keeps the name of its plugin's check", async () => {
    await apply(
      file({ apps: [{ id: 'partner', auth: 'custom', check: 'ldap', config: 'ou=shop' }] }),
    );
    const { app } = await owner.request(
      '{ app(environment: "dev", appId: "partner") { check config } }',
    );
    expect(app).toEqual({ check: 'ldap', config: 'ou=shop' });
  });

  test("reads a Spring file without the server's variables or files", async () => {
    vi.stubEnv('SERVER_ONLY', 'http://leak.test');
    const spring = (rest) =>
      `spring.cloud.gateway.routes: [{ id: a, uri: "\${SERVER_ONLY:http://own.test}", predicates: [Path=/a] }]\n${rest}`;
    await apply({ text: spring('') });
    expect((await dev.served(plane)).routes[0].uri).toBe('http://own.test');
    const importing = await preview({
      text: spring(`spring.config.import: ${import.meta.filename}`),
    });
    expect(importing.format).toBe('spring');
    expect(importing.problems.map(({ message }) => message).join()).toContain('import');
    vi.unstubAllEnvs();
  });

  test("a foreign file that only names a service keeps the environment's targets", async () => {
    const services = { orders: { targets: ['http://127.0.0.1:9'] } };
    await apply(file({ services }));
    await apply({
      text: 'spring.cloud.gateway.routes: [{ id: a, uri: "lb://orders", predicates: [Path=/a] }]',
      prune: true,
    });
    expect((await dev.served(plane)).services).toEqual(services);
    expect(summary(await preview(file({ services: { orders: { targets: [] } } })))).toEqual([
      'UPDATE orders',
    ]);
  });

  test('reads a FizzGate aggregation, and writes it again', async () => {
    const request = {
      name: 'request1',
      type: 'REQUEST',
      method: 'GET',
      url: 'http://127.0.0.1:9/user',
    };
    const aggregation = {
      name: 'profile',
      type: 'REQUEST',
      method: 'GET',
      path: '/proxy/shop/profile',
      stepConfigs: [{ name: 'step1', requests: [request] }],
      dataMapping: { response: { body: { name: 'string step1.request1.response.body.name' } } },
    };
    const { preview: imported } = await apply({ text: JSON.stringify([aggregation]) });
    expect(imported.format).toBe('fizzgate');
    expect(imported.items.map(({ kind }) => kind)).toEqual(
      expect.arrayContaining(['FLOW', 'ROUTE']),
    );
    const { text } = await dev.call('exportConfig', { format: 'FIZZGATE' });
    expect(JSON.parse(text)).toMatchObject([
      { path: aggregation.path, stepConfigs: [{ requests: [{ url: request.url }] }] },
    ]);
    const missing = await dev.call('exportConfig', { format: 'FIZZGATE', flows: ['none'] });
    expect(missing.problems).toMatchObject([
      { severity: 'ERROR', message: 'there is no flow "none"' },
    ]);
  });

  test('names the secret variable that a FizzGate export cannot fill in', async () => {
    const flows = { page: { output: { body: { key: '${KEY}' } } } };
    await apply(file({ flows }, { variables: [{ name: 'KEY', value: 'hidden', secret: true }] }));
    expect((await dev.call('exportConfig', { format: 'FIZZGATE' })).problems).toContainEqual(
      expect.objectContaining({
        itemId: 'page',
        message: expect.stringContaining('KEY is a secret'),
      }),
    );
  });

  test("takes an agent's variable in a flow's service and in the trusted proxies", async () => {
    const { problems } = await preview(
      file({
        policies: { forwarding: { trustedProxies: ['${PORTICO_VAR_PROXY}'] } },
        services: { shop: { targets: ['${PORTICO_VAR_SHOP}'] } },
        flows: { page: { nodes: { order: 'GET lb://shop/orders' } } },
        routes: routes('a'),
      }),
    );
    expect(problems).toEqual([]);
  });

  test('reads OpenAPI, whose routes can be explained and described again', async () => {
    const text =
      'openapi: 3.0.0\ninfo: { title: Pets }\npaths: { "/pets/{id}": { get: { operationId: get } } }';
    await dev.call('importToDraft', { input: { text, upstream: 'http://127.0.0.1:9' } });
    expect((await dev.call('explainRequest', { url: '/pets/7' })).routeId).toBeNull();
    expect(await dev.call('explainRequest', { url: '/pets/7', draft: true })).toMatchObject({
      routeId: 'pets-get',
      variables: { id: '7' },
      upstream: { url: 'lb://pets/pets/7' },
    });

    await dev.save('defaultFilters', ['AppAuth=web'], 'POLICY');
    await dev.release();
    await apply(file({ apps: [{ id: 'web', auth: 'none' }] }));
    expect((await dev.call('appRoutes', { appId: 'web' })).nodes).toEqual([{ id: 'pets-get' }]);
    expect(Object.keys((await dev.call('appOpenApi', { appId: 'web' })).paths)).toEqual([
      '/pets/{id}',
    ]);
  });
});

describe('export', () => {
  const SECRET = 'hunter2-is-long-enough-for-any-hmac';
  const withSecrets = {
    resources: { key: { secret: true, value: SECRET } },
    routes: [
      {
        id: 'a',
        ...route('/a', {
          filters: [
            jwt(SECRET),
            { name: 'BasicAuth', args: { users: { ops: SECRET, dev: 'resource:key' } } },
            `Introspect=http://127.0.0.1:9, portico, ${SECRET}`,
          ],
        }),
      },
    ],
  };

  test('holds no secret, wherever it was written, and can be applied again', async () => {
    const applied = await apply(file(withSecrets));
    expect(await dev.served(plane)).toMatchObject(withSecrets);
    const { text } = await dev.call('exportConfig');
    const stored = [
      await plane.sql('SELECT * FROM item_contents'),
      await plane.sql('SELECT * FROM audit_entries'),
    ];
    expect(JSON.stringify([text, applied, stored])).not.toContain('hunter2');
    expect((await preview({ text, prune: true })).items).toEqual([]);
    expect((await preview(file(withSecrets))).items).toEqual([]);

    const { value } = await dev.item('a');
    await dev.save('a', { ...value, filters: [jwt('x'.repeat(32)), value.filters[0]] });
    await dev.release();
    expect((await dev.served(plane)).routes[0].filters).toEqual([jwt('x'.repeat(32)), jwt(SECRET)]);
  });

  test('a viewer cannot use the preview to confirm a guessed secret', async () => {
    await apply(file(withSecrets));
    const viewer = new Workspace(await owner.addMember('viewer'));
    expect(summary(await preview(file(withSecrets), viewer))).toEqual(['UPDATE key', 'UPDATE a']);
    expect(
      (await preview({ text: (await viewer.call('exportConfig')).text }, viewer)).items,
    ).toEqual([]);
  });

  test("nor do a preview's problems tell a right guess from a wrong one", async () => {
    const TOKEN = 'of-the-variable';
    const variables = [{ name: 'TOKEN', value: TOKEN, secret: true }];
    await apply(file({ resources: withSecrets.resources }, { variables }));
    const viewer = new Workspace(await owner.addMember('viewer'));
    const asName = (guess) => ({
      services: { [guess]: { targets: ['http://127.0.0.1:9'] } },
      routes: [{ id: 'b', ...route('/b', { uri: 'lb://${TOKEN}' }) }],
    });
    const quoted = (guess) => ({ routes: [{ id: 'b', ...route('/b', { filters: [guess] }) }] });
    const answerTo = async (input, guess) =>
      JSON.stringify(await preview(input, viewer)).replaceAll(guess, 'GUESS');
    for (const [probe, right] of [
      [asName, TOKEN],
      [quoted, TOKEN],
      [quoted, SECRET],
    ]) {
      const wrong = `${right.slice(0, -1)}x`;
      expect(await answerTo(file(probe(right)), right)).toBe(
        await answerTo(file(probe(wrong)), wrong),
      );
    }

    await plane.sql('UPDATE environments SET required_approvals = 0 WHERE tenant_id = $1', [
      owner.tenantId,
    ]);
    await apply(
      file(asName('of-prod'), { variables: [{ ...variables[0], value: 'of-prod' }] }),
      prod,
    );
    expect((await dev.call('previewPromotion', { from: 'prod' })).valid).toBe(false);
    expect((await viewer.call('previewPromotion', { from: 'prod' })).valid).toBe(true);
  });

  test("a viewer's preview passes what uses a secret, and finds the other mistakes", async () => {
    const variables = [{ name: 'URL', value: 'http://127.0.0.1:9', secret: true }];
    await apply(file(withSecrets, { variables }));
    const operator = new Workspace(await owner.addMember('operator'));
    const using = (filter) =>
      file({
        apps: [{ id: 'web', secrets: ['${URL}'] }],
        routes: [
          { id: 'b', ...route('/b', { uri: '${URL}', filters: [jwt('resource:key'), filter] }) },
        ],
      });
    expect((await preview(using('StripPrefix=1'), operator)).problems).toEqual([]);
    expect((await preview(using('StripPrefx=1'), operator)).problems).toMatchObject([
      { itemId: 'b', path: ['filters', 1] },
    ]);
  });
});

describe('a developer whose changes need review', () => {
  const TOKEN = 'tokenThatIsLongEnoughForAnyHmacAtAll';
  let developer;
  beforeEach(async () => {
    developer = new Workspace(await owner.addMember('developer'), 'prod');
    await prod.save('TOKEN', { value: TOKEN, secret: true }, 'VARIABLE');
  });
  // A valid regex only if the secret's first letter is no earlier than this one.
  const probe = (letter) => route('/a', { predicates: [`Header=X, [${letter}-\${TOKEN}]`] });

  test.each(['s', 'u'])('is not told how a secret compares with %s', async (letter) => {
    const value = probe(letter);
    const input = { kind: 'ROUTE', id: 'a', value };
    expect(await developer.call('validateDraftItem', { input })).toEqual([]);
    expect((await preview(file({ routes: [{ id: 'a', ...value }] }), developer)).problems).toEqual(
      [],
    );
    await developer.save('a', value);
    const { number } = await developer.submit();
    expect(await developer.call('changeProblems', { number })).toEqual([]);
  });

  test('cannot get such a mistake published', async () => {
    await developer.save('a', probe('u'));
    const { number } = await developer.submit();
    expect(await prod.call('changeProblems', { number })).toMatchObject([{ itemId: 'a' }]);
    await new Workspace(await owner.addMember('reviewer'), 'prod').call('approveChange', {
      number,
    });
    expect((await prod.refusal('publishChange', { number })).message).toContain('secret TOKEN');
  });

  test('is told of a fault in a secret that they send, and can apply one twice', async () => {
    const misplaced = '-----BEGIN PUBLIC KEY-----';
    const guarded = (secret) => route('/a', { filters: [jwt(secret)] });
    const input = { kind: 'ROUTE', id: 'a', value: guarded(misplaced) };
    const sent = (secret) => file({ routes: [{ id: 'a', ...guarded(secret) }] });
    expect(await developer.call('validateDraftItem', { input })).toMatchObject([{ itemId: 'a' }]);
    expect((await preview(sent(misplaced), developer)).problems).toMatchObject([{ itemId: 'a' }]);
    const { change } = await apply(sent(TOKEN), developer);
    expect((await apply(sent(TOKEN), developer)).change.number).toBe(change.number);
  });

  test('can use stored secrets wherever they may stand', async () => {
    await prod.save('URL', { value: 'http://127.0.0.1:9', secret: true }, 'VARIABLE');
    await prod.save('crm', { value: { url: 'http://127.0.0.1:9' }, secret: true }, 'RESOURCE');
    await prod.save('key', { value: TOKEN, secret: true }, 'RESOURCE');
    await developer.save('copy', { value: '${URL}' }, 'RESOURCE');
    await developer.save('WHICH', { value: 'resource:key' }, 'VARIABLE');
    await developer.save('shop', { targets: ['${URL}'] }, 'SERVICE');
    const nodes = {
      first: 'GET {resources.crm.url}/a',
      second: { after: 'first', http: 'GET ${URL}/{first.body.id}' },
      third: 'GET {resources.copy}/a',
      fourth: 'GET lb://shop/a',
    };
    await developer.save('page', { nodes, output: { body: '$second.body' } }, 'FLOW');
    await developer.save('a', route('/a', { uri: 'flow://page', filters: [jwt('${WHICH}')] }));
    await developer.save('b', route('/b', { uri: 'lb://shop', filters: [jwt('${TOKEN}')] }));
    const { number } = await developer.submit();
    expect(await developer.call('changeProblems', { number })).toEqual([]);
    expect(await prod.call('changeProblems', { number })).toEqual([]);
  });
});

describe('promotion', () => {
  const shop = {
    services: { orders: { targets: ['${ORDERS}'] } },
    resources: { key: { secret: true, value: 'of dev' } },
  };
  const from = 'dev';

  test('keeps the variables and secrets of each environment, and needs the approval', async () => {
    expect((await prod.refusal('promote', { from })).message).toContain('dev has no release');
    await apply(
      file(
        { ...shop, routes: routes('a') },
        { variables: [{ name: 'ORDERS', value: 'http://dev.test' }] },
      ),
    );
    const { problems } = await prod.call('previewPromotion', { from });
    expect(problems.map(({ message }) => message)).toEqual([
      expect.stringContaining('no value for the secret'),
      'the variable ORDERS is not set',
    ]);

    await prod.save('ORDERS', { value: 'http://prod.test' }, 'VARIABLE');
    await prod.save('key', { secret: true, value: 'of prod' }, 'RESOURCE');
    const { change } = await prod.call('promote', { from, change: PUBLISH });
    expect(change).toMatchObject({ title: 'Promote release 1 of dev', status: 'OPEN' });
    await new Workspace(await owner.addMember('reviewer'), 'prod').call('approveChange', {
      number: 1,
    });
    await prod.call('publishChange', { number: 1 });
    expect(await prod.served(plane)).toMatchObject({
      services: { orders: { targets: ['http://prod.test'] } },
      resources: { key: { value: 'of prod' } },
    });
    expect((await prod.call('promote', { from, prune: true })).change).toBeNull();
  });

  test('of chosen items puts them where the source has them', async () => {
    await plane.sql('UPDATE environments SET required_approvals = 0 WHERE tenant_id = $1', [
      owner.tenantId,
    ]);
    await apply(file({ routes: routes('own', 'a', 'z') }), prod);
    await apply(file({ routes: routes('a', 'b', 'c', 'z') }));
    await prod.call('promote', {
      from,
      items: [{ kind: 'ROUTE', id: 'c' }],
      prune: true,
      change: PUBLISH,
    });
    expect(await servedIds(prod)).toEqual(['own', 'a', 'c', 'z']);
    expect(
      (await prod.refusal('promote', { from, items: [{ kind: 'ROUTE', id: 'none' }] })).code,
    ).toBe('NOT_FOUND');
    const outsider = new Workspace(await owner.addMember('admin', 'prod'), 'prod');
    expect((await outsider.refusal('previewPromotion', { from })).code).toBe('FORBIDDEN');
  });
});
