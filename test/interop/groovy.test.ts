// Real Groovy in a real JVM, behind an agent that is started as a user would start it.
import { copyFileSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { parseYaml } from '@portico/config';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { describeSuite } from '../conformance/runner/describe-suite.js';
import { suitesIn } from '../conformance/runner/suites.js';
import { ensureJava } from '../support/java.js';
import { startAgent } from '../support/portico.js';
import { stillRunning } from '../support/process.js';
import { tempFolder } from '../support/scratch.js';
import { projectRoot } from '../support/vitest-base.js';
import { flowsFor, startEcho } from './groovy/flows.js';

const scratch = tempFolder();
const cache = path.join(scratch.path, 'cache');
const page = readFileSync(path.join(projectRoot, 'docs/groovy.md'), 'utf8');
const blockOf = (language) => new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'ms').exec(page)![1]!;

beforeAll(ensureJava);
afterAll(scratch.remove);

describe('an agent that begins with an empty cache', () => {
  let agent: Awaited<ReturnType<typeof startAgent>>;
  let echo: Awaited<ReturnType<typeof startEcho>>;

  const helpers = () =>
    [...agent.output.stderr.matchAll(/Groovy helper as process (\d+)/g)].map(([, pid]) =>
      Number(pid),
    );

  async function call(flow, body = '{}', headers = {}) {
    const init = { method: 'POST', body, headers, redirect: 'manual' } as const;
    const response = await fetch(`${agent.url}/${flow}`, init);
    return { status: response.status, headers: response.headers, text: await response.text() };
  }
  const json = async (...args: Parameters<typeof call>) => JSON.parse((await call(...args)).text);

  beforeAll(async () => {
    echo = await startEcho();
    const example = parseYaml(blockOf('yaml'), 'groovy.md').documents[0]!.value as { flows };
    const flows = { ...flowsFor(echo.url), ...example.flows };
    const file = scratch.write('portico.json', {
      portico: 1,
      policies: { scripts: { groovyTimeout: '8s', groovyMemory: '96MB' } },
      routes: Object.keys(flows).map((id) => ({
        id,
        uri: `flow://${id}`,
        predicates: [`Path=/${id}`],
      })),
      flows,
    });
    agent = await startAgent(['--config', file, '--allow-groovy'], {
      env: { PORTICO_GROOVY_CACHE: cache },
    });
    await agent.waitFor(/Started the Groovy helper|cannot be run/, 800_000);
    await call('plain');
  });

  afterAll(async () => {
    await agent?.stop();
    await echo?.close();
  });

  test('the example of docs/groovy.md gives what the page says', async () => {
    const order =
      '{"id":9007199254740993,"lines":[{"price":4.10,"count":3},{"price":0.20,"count":1}]}';
    const { text, headers } = await call('total', order);
    expect(`${text}\n`).toBe(blockOf('text'));
    expect(headers.get('x-lines')).toBe('2');
  });

  test('getters read every part of the context, and give null for what is absent', async () => {
    expect(await json('getters?page=2', '{"name":"tea"}', { 'x-shop': 'north' })).toEqual({
      input: ['POST', '/getters', 'north', 'north', '2', { page: '2' }, 'tea', { name: 'tea' }],
      sent: ['POST', 'gold', 'b', { item: 'b' }, 'b', { outer: 1, inner: 'b' }],
      received: [200, 'application/json', 'gold', true],
      rounds: [1, 2, { done: true }, true],
      answer: ['yes', 1, { mapped: 1 }],
      context: [true, false, 'POST'],
      absent: Array(7).fill(null),
      mapped: 1,
    });
  });

  test('setters change what is sent, read and answered, for one call only', async () => {
    const { text, headers } = await call('setters?mark=1');
    expect(JSON.parse(text)).toEqual({
      early: true,
      sent: { fixed: { kept: 1, added: 2 }, extra: 'body' },
      sentHeader: 'header',
      note: 'reply',
      noteHeader: 'reply header',
      result: { fromCall: 1, mapped: 2, fromScript: 3 },
      own: 'kept',
    });
    expect(headers.get('x-set')).toBe('answer');
    expect((await json('setters')).sent).toEqual({ fixed: { kept: 1 } });
  });

  test("a script cannot break the engine's part of the context or reach a prototype", async () => {
    expect((await call('meddling')).text).toBe(
      '{"status":200,"body":{"__proto__":{"polluted":true}}}',
    );
    expect(await json('plain')).toEqual({ ok: true });
  });

  test('numbers keep their digits, and text and keys stay as they are', async () => {
    const numbers =
      '[1,9007199254740993,123456789012345678901234567890,19.90,0.00000001,0.1234567890123456789012345678901234567890123]';
    const rest =
      '"text":"é 茶 😀 \u2028 \\"\\\\\\n\\u0000","odd":{"$ref":"$.text","@type":"java.io.File","none":null}';
    expect((await call('copy', `{"numbers":${numbers},${rest}}`)).text).toBe(
      `{"numbers":${numbers},${rest},"types":["Integer","Long","BigInteger","BigDecimal","BigDecimal","BigDecimal"],"next":9007199254740994}`,
    );
  });

  test("fastjson and Groovy's own JSON, XML and dates can be used", async () => {
    expect((await call('libraries', '{"id":9007199254740993,"tags":["a"]}')).text).toBe(
      '{"id":9007199254740993,"text":"{\\"id\\":9007199254740993,\\"tags\\":[\\"a\\"]}","tag":"a",' +
        '"parsed":[{"price":1.50}],"slurped":2,"xml":"b","year":"1970","bean":{"size":3},"date":5}',
    );
  });

  test('a script can answer early and redirect', async () => {
    expect(await call('early')).toMatchObject({ status: 200, text: '{"state":"locked"}' });
    const { status, headers } = await call('early?to=/elsewhere');
    expect([status, headers.get('location')]).toEqual([301, '/elsewhere']);
  });

  test('variables do not carry over from one call to the next', async () => {
    for (const _ of [1, 2]) expect(await json('variables')).toEqual({ seen: false });
  });

  test('a failure names its cause, and debug mode shows its line and what was printed', async () => {
    const answer = await json('throws', '{}', { returnContext: 'true' });
    expect(JSON.stringify(answer)).toContain(
      'execute script failed: IllegalStateException: no stock',
    );
    expect(answer._context).toMatchObject({
      exceptionStacks: [expect.stringContaining('FlowScript.groovy:2')],
      exceptionData: { type: 'groovy' },
      logs: ['looking', '0'],
    });
    expect((await call('circular')).text).toContain('contains itself');
  });

  test('a syntax error is logged at load and fails its own flow', async () => {
    await agent.waitFor(/flows\.broken\.output\.script cannot be run: .*line 1/);
    expect(await call('broken')).toMatchObject({
      status: 500,
      text: expect.stringContaining('line 1'),
    });
  });

  test('an endless loop is stopped at the deadline, while other scripts run in the same JVM', async () => {
    const before = helpers();
    let looping = true;
    const endless = call('endless').finally(() => (looping = false));
    expect(await json('plain')).toEqual({ ok: true });
    expect(looping).toBe(true);
    expect((await endless).text).toContain('over the limit of 8000 ms');
    await expect.poll(() => json('loopers')).toEqual({ count: 0 });
    expect(helpers()).toEqual(before);
  });

  test.each([
    ['will not stop', 'stuck', 'over the limit of 8000 ms'],
    ['fills the heap', 'hog', 'over the limit of 96 MB'],
    ['exits', 'exits', 'the Groovy helper has ended: exit status 3'],
  ])('a script that %s fails, and its JVM is replaced', async (_what, flow, reason) => {
    const before = helpers();
    expect(await call(flow)).toMatchObject({ status: 500, text: expect.stringContaining(reason) });
    await expect.poll(() => stillRunning(before)).toEqual([]);
    expect(await json('plain')).toEqual({ ok: true });
  });

  test('a helper that is killed comes back by itself', async () => {
    const before = helpers();
    process.kill(before.at(-1)!, 'SIGKILL');
    await expect.poll(helpers).toHaveLength(before.length + 1);
    expect(await json('plain')).toEqual({ ok: true });
  });

  test('no helper outlives an agent that is killed', async () => {
    await call('lingers');
    expect(stillRunning(helpers())).toHaveLength(1);
    await agent.stop('SIGKILL');
    await expect.poll(() => stillRunning(helpers())).toEqual([]);
  });
});

describe('an agent that is given a folder of jars', () => {
  const ownCache = path.join(scratch.path, 'own-cache');

  describeSuite(
    suitesIn('fizz').find(({ name }) => name === 'groovy')!,
    async (file) => {
      const jars = path.join(scratch.path, 'jars');
      mkdirSync(jars);
      for (const name of readdirSync(cache).filter((each) => each.endsWith('.jar')))
        copyFileSync(path.join(cache, name), path.join(jars, name));
      const env = {
        PORTICO_ALLOW_GROOVY: 'true',
        PORTICO_GROOVY_JARS: jars,
        PORTICO_GROOVY_CACHE: ownCache,
      };
      const agent = await startAgent(['--config', file], { env });
      await agent.waitFor(/Started the Groovy helper/);
      return { port: Number(new URL(agent.url).port), stop: agent.stop };
    },
  );

  test('has downloaded nothing', () => {
    expect(readdirSync(ownCache)).toEqual([expect.stringMatching(/^helper-/)]);
  });
});
