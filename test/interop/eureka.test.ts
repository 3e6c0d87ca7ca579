import { readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { quickJvmFlags, runMaven } from '../support/java.js';
import { startAgent } from '../support/portico.js';
import { spawnProcess, waitUntilReady } from '../support/process.js';
import { freePort, tempFolder } from '../support/scratch.js';
import { startUpstream } from '../support/upstream.js';

const project = path.join(import.meta.dirname, 'registries/eureka');
const folder = tempFolder();
let eureka, zone;

/** It registers with itself, which gives one instance as Spring's own client describes it. */
async function startEureka(port) {
  const settings = {
    'server.address': '127.0.0.1',
    'server.port': port,
    'spring.application.name': 'registry',
    'eureka.client.service-url.defaultZone': zone,
    'eureka.client.fetch-registry': false,
    'eureka.client.initial-instance-info-replication-interval-seconds': 1,
    'eureka.client.instance-info-replication-interval-seconds': 1,
    'eureka.instance.hostname': '127.0.0.1',
    'eureka.server.use-read-only-response-cache': false,
  };
  const libraries = readFileSync(path.join(project, 'target/classpath'), 'utf8');
  const classpath = [path.join(project, 'target/classes'), libraries].join(path.delimiter);
  const flags = Object.entries(settings).map(([key, value]) => `--${key}=${value}`);
  const server = spawnProcess('java', [
    ...quickJvmFlags,
    '-cp',
    classpath,
    'portico.interop.Registry',
    ...flags,
  ]);
  await waitUntilReady(server, /Started Registry/, 400_000);
  return server;
}

async function change(method, where, body) {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(`${zone}apps/${where}`, {
    method,
    headers,
    body: JSON.stringify(body),
  });
  expect(response.status).toBeLessThan(300);
}

async function register(name, weight, vipAddress = 'orders') {
  const upstream = await startUpstream(({ url }, response) => response.end(name + url));
  onTestFinished(upstream.close);
  await change('POST', 'ORDERS', {
    instance: {
      instanceId: name,
      app: 'ORDERS',
      vipAddress,
      hostName: '127.0.0.1',
      ipAddr: '127.0.0.1',
      status: 'UP',
      port: { $: upstream.port, '@enabled': true },
      leaseInfo: { durationInSecs: 3600 },
      metadata: weight && { weight },
      dataCenterInfo: {
        '@class': 'com.netflix.appinfo.InstanceInfo$DefaultDataCenterInfo',
        name: 'MyOwn',
      },
    },
  });
}

beforeAll(async () => {
  await runMaven(project, [
    'compile',
    'dependency:build-classpath',
    '-Dmdep.outputFile=target/classpath',
  ]);
  const port = await freePort();
  zone = `http://127.0.0.1:${port}/eureka/`;
  eureka = await startEureka(port);
});

afterAll(async () => {
  await eureka?.stop('SIGKILL');
  folder.remove();
});

test("a Spring file's routes and locator follow a real Eureka server, and outlast it", async () => {
  const file = folder.write(
    'application.yml',
    `
eureka.client:
  service-url.defaultZone: ${zone}
  registry-fetch-interval-seconds: 1
spring.cloud.gateway:
  discovery.locator: { enabled: true, lower-case-service-id: true }
  routes:
    - { id: by-name, uri: 'lb://orders', predicates: [Path=/name] }
    - { id: by-vip, uri: 'lb://ORDER-VIP', predicates: [Path=/vip] }
`,
  );
  const agent = await startAgent(['--config', file, '--workers', '2']);
  onTestFinished(() => agent.stop());
  const call = async (where) => {
    const response = await fetch(agent.url + where);
    return response.ok ? response.text() : response.status;
  };
  const answerers = async (where) => {
    const seen = new Set();
    for (let count = 0; count < 12; count++) seen.add(await call(where));
    return [...seen].sort();
  };
  expect([await call('/name'), await call('/orders/7')]).toEqual([503, 404]);
  expect(agent.output.stderr).not.toContain('cannot be asked');

  await register('a');
  await expect.poll(() => answerers('/name')).toEqual(['a/name']);
  await register('c', undefined, 'order-vip');
  await expect.poll(() => answerers('/vip')).toEqual(['c/vip']);
  await register('b', '2');
  await expect.poll(() => answerers('/orders/7')).toEqual(['a/7', 'b/7']);
  await expect.poll(() => call('/registry/eureka/apps')).toContain('REGISTRY');

  await change('PUT', 'ORDERS/a/status?value=OUT_OF_SERVICE');
  await expect.poll(() => answerers('/name')).toEqual(['b/name']);
  await change('DELETE', 'ORDERS/a/status?value=UP');
  await change('DELETE', 'ORDERS/b');
  await expect.poll(() => answerers('/name')).toEqual(['a/name']);
  await expect.poll(() => answerers('/orders/7')).toEqual(['a/7']);

  await eureka.stop('SIGKILL');
  await agent.waitFor(/The registry \S+ cannot be asked/);
  expect([await answerers('/name'), await answerers('/orders/7')]).toEqual([['a/name'], ['a/7']]);
});
