import { afterAll, expect, test } from 'vitest';
import { runPortico } from '../support/portico.js';
import { tempFolder } from '../support/scratch.js';

const folder = tempFolder();
afterAll(folder.remove);

const plugin = folder.write(
  'plugin.mjs',
  `export default ({ z }) => ({
    name: 'company',
    filters: [{
      name: 'CompanyAuth', summary: 'Checks a level.', example: 'CompanyAuth=1', shortcut: ['minLevel'],
      args: z.strictObject({ minLevel: z.string() }), compile: () => ({}),
    }],
  });`,
);

const springFile = folder.write(
  'gateway.yml',
  Buffer.from(
    `\ufeffspring.cloud.gateway:
  httpclient.wiretap: true
  routes:
    - id: orders
      uri: \${ORDERS_URL}
      predicates: ['Path=/\${app.prefix:orders}/**']
      filters:
        - name: CompanyAuth
          args: { min-level: 2 }
---
spring.config.activate.on-profile: eu
app.prefix: eu-orders
`.replaceAll('\n', '\r\n'),
    'utf16le',
  ),
);

const env = { ORDERS_URL: 'http://orders.test' };

test('validate refuses an unknown filter, and accepts it from a plugin', async () => {
  const refused = await runPortico(['validate', springFile, '--json'], { env });
  expect(refused.status).toBe(1);
  expect(JSON.parse(refused.stdout)).toMatchObject({
    valid: false,
    format: 'spring',
    problems: [
      { severity: 'warning', line: 2 },
      { severity: 'error', file: springFile, line: 8, subject: 'route "orders"' },
    ],
  });
  const accepted = await runPortico(['validate', springFile, '--plugin', plugin], { env });
  expect([accepted.status, accepted.stdout]).toEqual([0, `${springFile} is valid: 1 route.\n`]);
});

test('convert needs no variable set, takes settings as Spring does, and reports what it leaves', async () => {
  const args = ['convert', springFile, '--plugin', plugin, '--spring.profiles.active=eu'];
  const { status, stdout, stderr } = await runPortico(args);
  expect(status).toBe(0);
  expect(stderr).toMatch(/^[^\n]*:2:3: warning: httpclient.wiretap is not carried over[^\n]*\n$/);
  expect(stdout).toContain(`routes:
  - id: orders
    uri: \${ORDERS_URL}
    predicates:
      - Path=/eu-orders/**
    filters:
      - CompanyAuth=2
`);
});

test('convert prints nothing for a file with errors', async () => {
  const { status, stdout, stderr } = await runPortico(['convert', springFile]);
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toContain('unknown filter "CompanyAuth"');
});

test('a limit that is no number is refused in one line', async () => {
  const env = { PORTICO_MAX_ROUTES: 'many' };
  expect(await runPortico(['validate', 'any.yml'], { env })).toMatchObject({
    status: 1,
    stderr: 'portico: PORTICO_MAX_ROUTES: expected a number above 0, got "many"\n',
  });
});

test("validate warns of a listener's certificate that is not at hand, and refuses a broken one", async () => {
  const file = folder.write(
    'tls.yml',
    'portico: 1\nserver:\n  tls:\n    certificates:\n      - { cert: no.pem, key: no.key }\n',
  );
  expect(await runPortico(['validate', file])).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/tls.yml:5:\d+: warning: server.tls: .*no.pem/),
  });
  folder.write('no.pem', 'no certificate');
  expect(await runPortico(['validate', file])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/tls.yml:5:\d+: error: server.tls: .*no.pem/),
  });
});
