import { expect, test } from 'vitest';
import { load } from '../test-support/files.js';

const route = { id: 1, service: 's', proxyMode: 5, backendService: 'shop.Orders', timeout: 900 };

test('a Dubbo route keeps its method, version, group and types', async () => {
  const rpc = {
    rpcMethod: 'find',
    rpcVersion: '1.0.0',
    rpcGroup: 'a b',
    rpcParamTypes: 'long,int',
  };
  const { config } = await load({ 'fizz.json': [{ ...route, ...rpc }] });
  expect(config.routes[0]).toMatchObject({
    uri: 'dubbo://shop.Orders/find?version=1.0.0&group=a%20b&types=long,int',
    responseTimeout: 900,
  });
});

test('a Dubbo route without a method is refused', async () => {
  const { messages } = await load({ 'fizz.json': [route] });
  expect(messages.join()).toContain('needs backendService and rpcMethod');
});

test.each([
  ['a route', { ...route, rpcMethod: 'find' }],
  [
    'an aggregation',
    {
      name: 'a',
      method: 'GET',
      path: '/proxy/s/a',
      stepConfigs: [
        {
          name: 'step1',
          requests: [
            { name: 'request1', type: 'DUBBO', serviceName: 'shop.Orders', method: 'find' },
          ],
        },
      ],
    },
  ],
])(
  "%s finds its providers in FizzGate's ZooKeeper, and services stay in Eureka",
  async (_, record) => {
    const settings = {
      'fizz-dubbo-client.address': 'zookeeper://a.test:2181?backup=b.test:2181&timeout=5000',
      'eureka.client.service-url.defaultZone': 'http://eureka.test/eureka/',
    };
    const { config, messages } = await load({ 'fizz.json': { settings, records: [record] } });
    expect(messages).toEqual([]);
    expect(config.policies.discovery).toMatchObject({
      default: 'eureka',
      registries: { zookeeper: { servers: [settings['fizz-dubbo-client.address']] } },
    });
  },
);
