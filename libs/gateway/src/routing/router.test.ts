import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  checkConfig,
  createExchange,
  definePredicate,
  explainRequest,
  routeIdFor,
} from '../index.js';
import { problemsOf } from '../test-support/harness.js';
import { searchForHiders } from './hidden-routes.js';
import { gatewayWith, route, step } from './test-support/routes.js';

const compile = async (routes, plugins = []) => {
  const { table, problems } = await checkConfig(
    { portico: 1, routes },
    { origin: 'file', plugins },
  );
  expect(problems.filter(({ severity }) => severity === 'error')).toEqual([]);
  return table;
};

const joined = (parts, separator, maxLength) =>
  fc
    .array(fc.constantFrom(...parts), { minLength: 1, maxLength })
    .map((each) => each.join(separator));
const numberVariables = (pattern) => pattern.replace(/\{v/g, (_, at) => `{v${at}`);

const pathPattern = fc
  .tuple(
    joined(['a', 'a', 'b', '*', '{v}', 'a*', '{v:\\d}', ''], '/', 3),
    fc.constantFrom('', '', '/**', '/'),
  )
  .map(([body, end]) => numberVariables(`/${body}${end}`));
const hostPattern = joined(['a', 'B', '*', '**', '{v}', 'a:80'], '.', 3).map(numberVariables);
const predicate = fc.oneof(
  {
    weight: 4,
    arbitrary: fc
      .record({
        patterns: fc.array(pathPattern, { minLength: 1, maxLength: 2 }),
        matchTrailingSlash: fc.boolean(),
      })
      .map((args) => step('Path', args)),
  },
  {
    weight: 2,
    arbitrary: fc
      .record({
        patterns: fc.array(hostPattern, { minLength: 1, maxLength: 2 }),
        includePort: fc.constantFrom(true, false, undefined),
        caseSensitive: fc.boolean(),
      })
      .map((args) => step('Host', args)),
  },
  pathPattern.map((pattern) => `WildcardPath=${pattern}`),
  fc.constantFrom('Method=GET', 'Method=GET,POST', 'Query=q', 'Path=/**', 'Path=/**/b'),
);
const routeLists = fc
  .array(
    fc.tuple(fc.array(predicate, { minLength: 1, maxLength: 2 }), fc.integer({ min: 0, max: 2 })),
    { minLength: 4, maxLength: 16 },
  )
  .map((list) =>
    list.map(([predicates, order], index) => route(`r${index}`, predicates, [], { order })),
  );
const requests = fc.record({
  method: fc.constantFrom('GET', 'POST'),
  host: fc
    .tuple(joined(['a', 'b', 'B'], '.', 3), fc.constantFrom('', '', ':80', '.'))
    .map((parts) => parts.join('')),
  target: fc
    .tuple(
      joined(['a', 'a', 'b', '1', '%61', 'a;x', 'a%2Fb', ''], '/', 4),
      fc.constantFrom('', '?q'),
    )
    .map(([path, query]) => `/${path}${query}`),
});

describe('the indexed router', () => {
  it('picks the route that a plain linear search picks, and never one reported as hidden', async () => {
    const seen = { matches: 0, misses: 0, hidden: 0 };
    const property = fc.asyncProperty(
      routeLists,
      fc.array(requests, { minLength: 60, maxLength: 60 }),
      async (routes, samples) => {
        const table = await compile(routes);
        const hidden = table.routes.filter(searchForHiders());
        seen.hidden += hidden.length;
        for (const sample of samples) {
          const linear = table.routes.find(({ predicates }) =>
            predicates.every(({ compiled }) => compiled.test(createExchange(sample))),
          );
          expect(table.router.match(createExchange(sample))?.route.id).toBe(linear?.route.id);
          expect(hidden.includes(linear)).toBe(false);
          seen[linear ? 'matches' : 'misses']++;
        }
      },
    );
    await fc.assert(property, { seed: 20_261_220, numRuns: 150 });
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(50);
  });

  it.each([
    ['path', (index) => [`Path=/s${index}/{id}/**`], '/s1999/7/x'],
    [
      'host',
      (index) => [`Host=*.t${index}.example.com`, 'Path=/api/**'],
      'http://a.t1999.example.com:81/api',
    ],
  ])(
    'tries one of 2,000 routes that differ by %s, and none for a miss',
    async (_, predicatesOf, url) => {
      let tried = 0;
      const counted = definePredicate({
        name: 'Counted',
        summary: '',
        example: '',
        compile: () => ({ test: () => ++tried > 0 }),
      });
      const routes = Array.from({ length: 2000 }, (_item, index) =>
        route(`r${index}`, ['Counted', ...predicatesOf(index)]),
      );
      const table = await compile(routes, [{ name: 'counting', predicates: [counted] }]);
      expect(await routeIdFor(table, { url })).toBe('r1999');
      expect(await routeIdFor(table, { url: '/api/none' })).toBeUndefined();
      expect(tried).toBe(1);
    },
  );

  it('counts a predicate that throws or rejects as false, and keeps the variables of a rejected route', async () => {
    const failing = (name, test) => ({ name, summary: '', example: '', compile: () => ({ test }) });
    const predicates = [
      failing('Throws', () => JSON.parse('{')),
      failing('Rejects', async () => JSON.parse('{')),
    ];
    const routes = [
      route('a', ['Path=/{first}', 'Throws']),
      route('b', ['Rejects']),
      route('c', [], ['SetPath=/got/{first}']),
    ];
    const gateway = await gatewayWith({ routes }, { plugins: [{ name: 'failing', predicates }] });
    expect((await gateway.send('/x')).upstream.url).toBe('/got/x');
  });
});

it('keeps the variables of a route that the index passed over for its host', async () => {
  const routes = [
    route('a', ['Path=/{first}', 'Host=other.test']),
    route('b', [], ['StripPrefix', 'SetPath=/got/{first}']),
  ];
  expect((await (await gatewayWith({ routes })).send('/x')).upstream.url).toBe('/got/x');
});

describe('warnings', () => {
  it.each([
    [['Path=/a/**'], ['Path=/a/b, /a/{id}/c', 'Method=GET'], true],
    [['Path=/a/{id}', 'Method=GET,PUT'], ['Path=/a/new', 'Method=GET'], true],
    [[], ['Host=a.test'], true],
    [['Host=a.test'], ['Host=a.test', 'Path=/a'], true],
    [['Path=/a/b'], ['Path=/a/**'], false],
    [['Path=/{a}/**'], ['Path=//b*'], false],
    [['Path=/a/**'], ['Path=/a/*.png'], true],
    [['Path=/a/{id:\\d+}'], ['Path=/a/new'], false],
    [['Path=/a/**', 'Method=GET'], ['Path=/a/b'], false],
    [['Path=/a', 'Weight=g, 1'], ['Path=/a', 'Weight=g, 1'], false],
  ])('%j before %j hides it: %s', async (first, second, isHidden) => {
    const problems = await problemsOf({ routes: [route('first', first), route('second', second)] });
    expect(problems).toHaveLength(Number(isHidden));
    expect(problems.join().includes('route "second": it is hidden by route "first"')).toBe(
      isHidden,
    );
  });

  it('knows that a route for one agent group hides nothing on the others', async () => {
    expect(
      await problemsOf({ routes: [route('a', [], [], { agentGroups: ['eu'] }), route('b', [])] }),
    ).toEqual([]);
  });

  it('names a forward that nothing serves, and a cache in front of an access check', async () => {
    const filters = [
      'LocalResponseCache',
      'AppAuth=*',
      step('CircuitBreaker', { fallbackUri: 'forward:/none' }),
    ];
    expect(await problemsOf({ routes: [route('a', ['Path=/a'], filters)] })).toEqual([
      expect.stringContaining('nothing serves forward:/none'),
      expect.stringContaining('LocalResponseCache comes before AppAuth'),
    ]);
  });
});

describe('explain', () => {
  const routes = [
    route('write', ['Path=/shop/{id}', 'Method=POST']),
    route(
      'read',
      ['Path=/shop/{id}'],
      ['RateLimit=0/s', 'SetPath=/items/{id}', 'AddRequestHeader=X-Id, {id}'],
    ),
    route('rest', ['Path=/shop/**'], ['RedirectTo=302, /home']),
    route('old', ['Path=/old'], [], { uri: 'forward:/shop/1' }),
    route('light', ['Path=/split', 'Weight=g, 49']),
    route('heavy', ['Path=/split', 'Weight=g, 51']),
  ];

  it('gives the winner, why the others lost, and the upstream request, without running a limit', async () => {
    expect(
      await explainRequest(await compile(routes), { url: 'http://shop.test/shop/7?x=1' }),
    ).toMatchObject({
      route: { id: 'read', variables: { id: '7' } },
      nearMisses: [
        { routeId: 'rest', reasons: ['it matches too, but "read" comes first'] },
        { routeId: 'write', reasons: ['Method=POST does not hold: the method is GET'] },
      ],
      filters: [{ ran: false }, { ran: true }, { ran: true }],
      upstream: {
        url: 'http://127.0.0.1:1/items/7?x=1',
        headers: expect.arrayContaining([
          { name: 'X-Id', value: '7' },
          { name: 'X-Forwarded-Host', value: 'shop.test' },
        ]),
      },
    });
  });

  it('shows answers of the gateway, forwards, and a path that misses by its case', async () => {
    const table = await compile(routes);
    expect((await explainRequest(table, { url: '/shop/a/b' })).answer).toMatchObject({
      status: 302,
    });
    expect((await explainRequest(table, { url: '/old' })).forward.upstream.url).toMatch(
      /\/items\/1$/,
    );
    expect(await explainRequest(table, { url: '/OLD' })).toMatchObject({
      answer: { status: 404 },
      nearMisses: [{ routeId: 'old' }],
    });
  });

  it('shows no HTTP request for a target that is not HTTP', async () => {
    const uri = 'dubbo://a.B/c?uri=127.0.0.1:1';
    const { upstream } = await explainRequest(await compile([route('d', [], [], { uri })]), {
      url: '/d',
    });
    expect(upstream).toMatchObject({ url: uri, headers: [] });
  });

  it('gives the same route of a weight group every time', async () => {
    const table = await compile(routes);
    const ids = await Promise.all(
      Array.from({ length: 30 }, () => routeIdFor(table, { url: '/split' })),
    );
    expect(new Set(ids)).toEqual(new Set(['heavy']));
  });
});
