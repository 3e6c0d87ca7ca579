import path from 'node:path';
import { readYaml, substituteVariables, writeYaml } from '@portico/config';
import { describe, expect, test } from 'vitest';
import { convertConfigFile, importConfigText } from './index.js';
import { catalog, load, ROOT, writeFiles } from './test-support/files.js';

const GBK_ORDERS = Buffer.from('b6a9b5a5b7fecef1', 'hex');
const withGbk = (text) =>
  Buffer.concat(
    text
      .split('GBK')
      .flatMap((part) => [GBK_ORDERS, Buffer.from(part)])
      .slice(1),
  );
const spring = (route, rest = '') =>
  `${rest}${ROOT}.routes:\n  - {id: a, predicates: [Path=/a], ${route}}\n`;

describe('recognising a file', () => {
  test.each([
    ['portico', 'portico: 1'],
    ['portico', '{"portico": "1"}'],
    ['spring', spring('uri: no://op')],
    ['spring', `${ROOT}.routes[0]=a=no://op,Path=/a`],
    [
      'spring',
      JSON.stringify({ spring: { cloud: { gateway: { routes: ['a=no://op,Path=/a'] } } } }),
    ],
    ['spring-routes', '[{"id": "a", "uri": "no://op"}]'],
    ['fizzgate', '[{"app": "a", "secretkey": "s"}]'],
    ['sentinel', '[{"resource": "a", "count": 1}]'],
  ])('tells %s by content alone', async (format, text) => {
    expect(await load({ 'config.txt': text })).toMatchObject({ format, messages: [] });
  });

  test.each([
    ['# nothing\n', 'the file is empty'],
    ['name: my-app', 'not a Portico, Spring'],
    ['routes: []', 'portico: 1'],
    ['spring.cloud.gatway.routes: []', 'no settings under spring.cloud.gateway'],
  ])('refuses %j', async (text, message) => {
    expect((await load({ 'f.yml': text })).messages).toEqual([expect.stringContaining(message)]);
  });
});

test('a profile that is asked for and changes nothing is warned about', async () => {
  const files = {
    'f.yml': `${spring('uri: no://op', 'spring.profiles.group.live: eu\n')}---\nspring.config.activate.on-profile: '!prod'\n`,
    'f-eu.yml': 'app.zone: eu',
  };
  const { messages } = await load(files, {
    properties: ['spring.profiles.active=live,eu,prod,prdo'],
  });
  expect(messages).toEqual([expect.stringMatching(/warning: the profile "prdo" .* "prod"\?$/)]);
});

describe('a legacy encoding', () => {
  test('is no obstacle in comments and in settings that are not used', async () => {
    const file = withGbk(spring('uri: no://op', '# GBK\napp.title: GBK\n'));
    const { messages, config } = await load({ 'f.yml': file });
    expect(messages).toEqual([expect.stringMatching(/^f.yml:1: warning: .*GBK/)]);
    expect(config.routes).toHaveLength(1);
  });

  test.each([
    spring('uri: no://op, filters: ["SetPath=/GBK"]'),
    'portico: 1\nroutes: [{id: a, uri: no://op, filters: ["SetPath=/GBK"]}]',
  ])('is named, or read once it is given', async (text) => {
    const refused = await load({ 'f.yml': withGbk(text) });
    expect(refused.messages).toEqual([expect.stringMatching(/^f.yml:2: error: .*--encoding GBK/)]);
    const { config } = await load({ 'f.yml': withGbk(text) }, { encoding: 'GBK' });
    expect(config.routes[0].filters).toEqual(['SetPath=/订单服务']);
  });
});

describe('pasted text', () => {
  test('reads no file and no variable', () => {
    const other = writeFiles({ 'other.yml': 'app.secret: hidden' });
    const filters = "['AddRequestHeader=X, ${app.secret:no} ${PATH:no} ${PORTICO_VAR_A:b}']";
    const text = spring(`uri: no://op, filters: ${filters}`, `spring.config.import: ${other}\n`);
    const { document, problems } = importConfigText(text, {
      catalog,
      file: path.join(path.dirname(other), 'a.yml'),
    });
    expect(document.routes[0].filters).toEqual(['AddRequestHeader=X, no no ${PORTICO_VAR_A:b}']);
    expect(problems.map(({ message }) => message)).toEqual([
      expect.stringContaining('is not read'),
    ]);
  });

  test("leaves a Portico file's variables, and protects text that only looks like one", () => {
    expect(importConfigText('\ufeffportico: 1\r\na: ${B}', { catalog }).document.a).toBe('${B}');
    const json = '[{"uri": "no://op", "filters": ["RewritePath=/(?<ID>.*), /${ID}"]}]';
    expect(importConfigText(json, { catalog }).document.routes[0].filters[0]).toContain('/$${ID}');
  });
});

describe('converting', () => {
  const convert = (text, env = {}) =>
    convertConfigFile(writeFiles({ 'f.yml': text }), { env, catalog });

  test('keeps variables, and so keeps their values out of the file', () => {
    const route = "uri: '${app.url}', filters: ['AddRequestHeader=X-Key, ${API_KEY}']";
    const text = spring(route, 'app.url: ${FIRST:${SECOND:http://a.test}}\n');
    const { portable, problems } = convert(text, { API_KEY: 's3cr3t' });
    const saved = writeYaml(portable);
    expect([problems, saved.includes('s3cr3t')]).toEqual([[], false]);
    const env = { SECOND: 'http://b.test', API_KEY: 'other' };
    expect(
      substituteVariables(readYaml(saved, 'f').document, (name) => env[name]).document.routes,
    ).toEqual([
      {
        id: 'a',
        uri: 'http://b.test',
        predicates: ['Path=/a'],
        filters: ['AddRequestHeader=X-Key, other'],
      },
    ]);
  });

  test.each([
    ['${REDIS_PW}', {}],
    ['${REDIS_PW:}', {}],
    ['${REDIS_PW}', { REDIS_PW: 's3/cr3t', PROXY_PW: 's3cr3t' }],
  ])('keeps the passwords of Redis (%s) and a proxy as variables, given %j', (password, env) => {
    const text = spring(
      "uri: no://op, filters: ['RequestRateLimiter=1, 1, ip']",
      `spring.data.redis: {host: r.test, password: '${password}'}\n` +
        `${ROOT}.httpclient.proxy: {host: p.test, username: u, password: '\${PROXY_PW}'}\n`,
    );
    const { portable, problems } = convert(text, env);
    expect(problems).toEqual([]);
    expect(portable.server.redis).toEqual({ url: 'redis://r.test:6379', password });
    expect(portable.policies.upstream.proxy.url).toBe('http://u:${PROXY_PW}@p.test');
  });

  test('reports a variable whose effect had to be written in', () => {
    const { portable, problems } = convert(spring("uri: no://op, enabled: '${ON:true}'"), {
      ON: 'false',
    });
    expect(portable.routes[0].enabled).toBe(false);
    expect(problems.map(({ message }) => message)).toEqual([
      expect.stringContaining('variable ON could not stay'),
    ]);
  });

  test('leaves a Portico file as it is', () => {
    const { portable } = convert("portico: 1\nroutes: [{id: a, uri: '${URL}'}]", {
      URL: 'no://op',
    });
    expect(portable).toEqual({ portico: 1, routes: [{ id: 'a', uri: '${URL}' }] });
  });
});

test.each([
  ['portico: 1', ['--set server.port', '--profile']],
  ['[{"id": "a", "uri": "no://op"}]', ['--set server.port', '--profile']],
  [spring('uri: no://op'), []],
  ['[{"app": "a", "secretkey": "s"}]', []],
])('settings that %j cannot take are warned of', async (text, flags) => {
  const properties = ['server.port=1', 'spring.profiles.active=prod'];
  const { messages } = await load({ 'a.yml': text }, { properties });
  expect(messages.filter((message) => message.includes(' is ignored: '))).toEqual(
    flags.map((flag) => expect.stringContaining(`a.yml: warning: ${flag} is ignored`)),
  );
});

test('a whole number may be written as 3.0, but not as 1.000', async () => {
  const own = (port) => load({ 'a.json': `{"portico": 1.0, "server": {"port": ${port}}}` });
  expect((await own('8000.0')).config.server.port).toBe(8000);
  expect((await own('8.000')).messages).toEqual([expect.stringContaining('a whole number')]);
  const app = (id, deleted) =>
    `{"app": "${id}", "secretkey": "s", "authType": 3.0, "isDeleted": ${deleted}}`;
  const { config } = await load({ 'a.json': `[${app('kept', '0.0')}, ${app('gone', '1.0')}]` });
  expect(config.apps.map(({ id }) => id)).toEqual(['kept']);
});

test("an OpenAPI file's ids do not depend on how its accents are composed", async () => {
  const api = JSON.stringify({
    openapi: '3.0.3',
    info: { title: 'Café' },
    servers: [{ url: 'http://a.test' }],
    paths: { '/a': { get: { operationId: 'créer' } } },
  });
  for (const form of ['NFC', 'NFD'])
    expect((await load({ 'a.json': api.normalize(form) })).config.routes[0].id).toBe('caf-créer');
});

test('names that differ only in an unknown encoding are blamed on it', async () => {
  const requests = ['GBK', 'GBK'].map((name) => ({ name, url: 'http://a.test/' }));
  const flow = { name: 'a', method: 'GET', path: '/proxy/s/a', stepConfigs: [{ requests }] };
  const bytes = withGbk(JSON.stringify(flow));
  bytes[bytes.lastIndexOf(GBK_ORDERS) + 1]++;
  expect((await load({ 'a.json': bytes })).messages).toEqual([
    expect.stringContaining('error: the file is not UTF-8'),
  ]);
});
