import { formatProblem, parseYaml } from '@portico/config';
import { describe, expect, test } from 'vitest';
import { exportToFizzGate, importConfigText } from '../../index.js';

const api = (more) => ({ name: 'a', method: 'GET', path: '/proxy/s/a', stepConfigs: [], ...more });
const withRequest = (request) =>
  api({
    stepConfigs: [
      { name: 'step1', requests: [{ name: 'request1', url: 'http://127.0.0.1/x', ...request }] },
    ],
  });
const importText = (text) => importConfigText(text, { catalog: [], file: 'flows.json' });
const imported = (value) => importText(JSON.stringify(value, null, 1));
const requestOf = (request) =>
  imported(withRequest(request)).document.flows.a.nodes.step1.nodes.request1;

describe('import', () => {
  test.each([
    ['Java.type("a.B")', ['the script uses Java.type']],
    ['new java.util.Date()', ['the script uses java.util']],
    ['"java.lang.String" + skills.java.time', []],
  ])('JavaScript that reaches for Java is warned of: %s', (code, warnings) => {
    const condition = { type: 'javascript', source: `function dyFunc() { return ${code}; }` };
    expect(imported(withRequest({ condition })).problems.map(formatProblem)).toEqual(
      warnings.map((warning) => expect.stringContaining(warning)),
    );
  });

  test.each([
    ['composed accents', 'caf\u00e9 menu', 'caf\u00e9-menu'],
    ['decomposed accents', 'cafe\u0301 menu', 'caf\u00e9-menu'],
    ['marks that have no composed form', 'हिंदी menu', 'हिंदी-menu'],
  ])('a name with %s keeps them in the id of its flow', (_what, name, id) => {
    const { document, problems } = imported(api({ name }));
    expect(problems).toEqual([]);
    expect(Object.keys(document.flows)).toEqual([id]);
  });

  test.each([
    ['a config', api()],
    ['a list', [api()]],
    [
      'records with the config as text',
      [{ id: 1, name: 'a', config: JSON.stringify(api({ name: 'input name' })) }],
    ],
    [
      'records in an envelope',
      {
        code: 200,
        data: { records: [{ config: api() }, { isDeleted: 1, config: api({ path: '/gone' }) }] },
      },
    ],
  ])('takes %s, and changes no policy of the config that it joins', (_, value) => {
    const { document, problems, format } = imported(value);
    expect([format, problems]).toEqual(['fizzgate', []]);
    expect(Object.keys(document)).toEqual(['portico', 'flows', 'routes']);
    expect(document.routes).toEqual([
      { id: 'a', uri: 'flow://a', predicates: ['Method=GET, HEAD', 'WildcardPath=/proxy/s/a'] },
    ]);
  });

  test.each([
    [
      { serviceType: 1, protocol: 'http', serviceName: 'orders', path: 'x' },
      { http: 'GET lb://orders/x' },
    ],
    [
      { serviceType: 2, protocol: 'HTTPS', serviceName: 'api.example.com', path: '/x' },
      { http: 'GET https://api.example.com/x' },
    ],
    [{ serviceType: 2, protocol: 'http', serviceName: '' }, { http: 'GET http://127.0.0.1/x' }],
    [
      { timeout: '99999', numRetries: '0', retryInterval: 5 },
      { http: 'GET http://127.0.0.1/x', timeout: 30_000 },
    ],
    [
      { type: 'GRPC', serviceName: 'shop.Stock', method: 'Get' },
      { grpc: expect.objectContaining({ service: 'shop.Stock', method: 'Get' }) },
    ],
    [
      {
        type: 'DUBBO',
        serviceName: 'shop.Stock',
        method: 'get',
        version: '1.0',
        paramTypes: 'int, long',
      },
      {
        dubbo: expect.objectContaining({
          service: 'shop.Stock',
          method: 'get',
          version: '1.0',
          types: ['int', 'long'],
        }),
      },
    ],
  ])('reads the request %j', (request, node) => {
    expect(requestOf(request)).toEqual(node);
  });

  test.each(['', ','])(
    'tells a long number from text, also in JSON that ends with "%s}"',
    (comma) => {
      const { flows } = importText(`{"name": "a", "path": "/s/a", "dataMapping": {"response": {
      "fixedBody": {"number": 19.90, "text": "19.90"${comma}}}}}`).document;
      expect(flows.a.output.body).toEqual({ number: '$19.90', text: '19.90' });
    },
  );

  const node = (name, more = {}) => ({
    name,
    type: 'REQUEST',
    properties: { url: 'http://127.0.0.1/x' },
    ...more,
  });
  const chart = (nodes, ...edges) =>
    api({
      aggrVersion: '3.0',
      nodes,
      edges: edges.map(([sourceNodeName, targetNodeName]) => ({ sourceNodeName, targetNodeName })),
    });

  test('keeps the positions of a chart, and renames a node whose name has a meaning', () => {
    const config = chart([node('input', { x: 10.4, y: 20 }), node('b')], ['input', 'b']);
    const { flows } = imported({
      ...config,
      dataMapping: { response: { body: { '~': 'node.input.response.body' } } },
    }).document;
    expect(flows.a).toMatchObject({
      nodes: { n_input: { at: [10, 20] }, b: { after: ['n_input'] } },
      output: { body: '$n_input.body' },
    });
  });

  test.each([
    [
      chart([node('a'), { name: 'box', type: 'CONTAINER', nodes: [node('b')] }], ['a', 'b']),
      `the edge from "a" to "b" crosses a container's border`,
    ],
    [chart([node('a')], ['a', 'b']), 'the edge names an unknown node "b"'],
    [chart([node('a'), node('a')]), 'the name "a" is used twice'],
    [chart([node('a', { type: 'MYSQL' })]), 'the node "a" is of type MYSQL, which cannot be run'],
    [withRequest({ type: 'MYSQL' }), 'requests of type MYSQL cannot be run'],
    [withRequest({ url: '' }), 'the request has no url'],
    [withRequest({ timeout: 'soon' }), 'timeout must be a number'],
    [withRequest({ condition: { type: 'lua', source: 'x' } }), 'unknown script type "lua"'],
    [
      withRequest({ components: [{ type: 'condition', operator: 'like' }] }),
      'unknown operator "like"',
    ],
    [api({ stepConfigs: { name: 'step1' } }), 'stepConfigs must be a list'],
    [api({ path: '' }), 'the API has no path'],
    [{ config: '{"stepConfigs": [' }, 'config is not valid JSON'],
  ])('refuses %#', (value, message) => {
    expect(imported(value).problems.map(formatProblem)).toEqual([
      expect.stringMatching(new RegExp(`^flows.json:\\d+:\\d+: error: .*${message}`)),
    ]);
  });

  test('shows a problem of a rule at its line, also one that only the compiler finds', () => {
    const { problems, locate } =
      importText(`{"name": "a", "path": "/proxy/s/a", "dataMapping": {"response": {"body": {
      "broken": "fn.string.concat(",
      "unknown": "step9.result"
    }}}}`);
    expect(problems).toMatchObject([
      { line: 2, message: expect.stringContaining('expected a reference') },
    ]);
    expect(locate(['flows', 'a', 'output', 'body', 'unknown'])).toMatchObject({ line: 3 });
  });

  test('makes a callback of a route of type 4', () => {
    const receivers = [
      { service: 'ledger', type: 2, path: '/pay' },
      { service: 's', type: 1, path: '/a' },
    ];
    const route = (id, callbackConfig) => ({
      id,
      service: 'hooks',
      path: `/${id}`,
      proxyMode: 4,
      callbackConfig,
    });
    const { document } = imported([
      api(),
      route(1, { type: 's', receivers }),
      route(
        2,
        JSON.stringify({ type: 's', receivers, respHeaders: { 'X-A': ['1'] }, respBody: 'OK' }),
      ),
    ]);
    const made = [{ uri: 'lb://ledger', path: '/pay', query: false }, { uri: 'flow://a' }];
    expect(document.callbacks).toEqual({
      'hooks-1': { mode: 'sync', receivers: made },
      'hooks-2': {
        mode: 'async',
        reply: { headers: { 'X-A': ['1'] }, body: 'OK' },
        receivers: made,
      },
    });
    expect(document.routes.map(({ uri }) => uri)).toEqual(
      expect.arrayContaining(['callback://hooks-1', 'callback://hooks-2']),
    );
  });
});

describe('export', () => {
  const exported = (flow) => {
    const routes = [{ id: 'a', uri: 'flow://a', predicates: ['Method=POST', 'Path=/shop/{id}'] }];
    const { text, problems } = exportToFizzGate({ flows: { a: flow }, routes });
    return { text, configs: JSON.parse(text), problems: problems.map(formatProblem) };
  };

  test('writes a flow of its own shape as a chart', () => {
    const flow = parseYaml(
      `nodes:
        order: GET lb://orders/o/{input.pathParams.id}
        stock: { http: http://127.0.0.1/s, after: order, each: $order.body.lines, when: order.status == 200, query: { sku: $item.sku } }
output:
  body:
    price: $19.90
    meta: { label: "$\`no. {order.body.id}\`", left: "$stock.rounds[*].body.n" }`,
      '',
    ).documents[0].value;
    const { text, configs, problems } = exported(flow);
    expect(problems.filter((problem) => !problem.startsWith('warning'))).toEqual([]);
    expect(problems.join()).toContain('nodes.order: in FizzGate no status makes this call fail');
    expect(text).toContain('"price": 19.90');
    expect(configs).toMatchObject([
      { aggrVersion: '3.0', method: 'POST', path: '/proxy/shop/{id}' },
    ]);
    const [{ nodes, edges, dataMapping }] = configs;
    expect(edges.map((edge) => `${edge.sourceNodeName}>${edge.targetNodeName}`)).toEqual([
      'start>order',
      'order>stock',
      'stock>end',
    ]);
    expect(nodes[1].properties).toMatchObject({
      serviceType: 1,
      serviceName: 'orders',
      path: '/o/{input.request.pathParams.id}',
    });
    expect(nodes[2].properties).toMatchObject({
      components: [
        {
          value1: { value: 'node.order.response.httpStatus' },
          operator: 'eq',
          value2: { value: 200 },
        },
        { dataSource: 'node.order.response.body.lines' },
      ],
      dataMapping: { request: { params: { sku: 'node.stock.item.sku' } } },
    });
    expect(dataMapping.response.body).toEqual({
      'meta.label': 'fn.string.concat("no. ", {node.order.response.body.id})',
      'meta.left': 'node.stock.circle[*].response.body.n',
    });
  });

  test.each([
    [
      { output: { body: { list: ['$input.body', 1] } } },
      'output.body.list: FizzGate has no way to map a list',
    ],
    [{ output: { body: '$input.caller.appId' } }, 'FizzGate has no input.caller'],
    [{ nodes: { a: 'http://127.0.0.1/?q={input.query.q}' } }, 'FizzGate has no values in a URL'],
    [{ nodes: { a: { nodes: { b: {} } } } }, 'FizzGate has no container within a container'],
    [{ output: { body: '$none.body' } }, 'unknown reference "none"'],
  ])('leaves out a flow that FizzGate cannot express: %j', (flow, message) => {
    const { configs, problems } = exported(flow);
    expect(configs).toEqual([]);
    expect(problems.filter((problem) => problem.startsWith('error'))).toEqual([
      expect.stringContaining(message),
    ]);
  });
});

test('a gRPC request with retries gets no failOn, which only HTTP has', () => {
  const grpc = { type: 'GRPC', serviceName: 'shop.Stock', method: 'Get', numRetries: 2 };
  expect(requestOf(grpc).retries).toBe(2);
  expect(requestOf(grpc).failOn).toBeUndefined();
  expect(requestOf({ numRetries: 2 }).failOn).toEqual(['4xx']);
});
