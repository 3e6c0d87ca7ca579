// Stand-ins for registries, after their published HTTP APIs. Each serves `services`, a map from a
// name to instances ({ port, healthy?, weight?, metadata? }) that a test may change at any time.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import packet from 'dns-packet';
import { onTestFinished } from 'vitest';
import { readAll, serve } from '../../test-support/harness.js';

const HOST = '127.0.0.1';
const isHealthy = ({ healthy = true }) => healthy;

/** `answer` returns a JSON value, or a status. `state.headers` go with each value. */
async function startApi(state, answer, tls) {
  Object.assign(state, { down: false, asked: [] });
  const handle = async (request, response) => {
    const url = new URL(request.url, 'http://registry');
    const form = new URLSearchParams(String(await readAll(request)));
    state.asked.push(url);
    if (state.down) return request.socket.destroy();
    const query = Object.fromEntries(url.searchParams);
    const result = answer({ path: url.pathname, query, form, headers: request.headers });
    if (typeof result === 'number') response.writeHead(result).end();
    else
      response
        .writeHead(200, { 'content-type': 'application/json', ...state.headers })
        .end(JSON.stringify(result));
  };
  const { port } = await serve(tls ? https.createServer(tls, handle) : http.createServer(handle));
  return Object.assign(state, { port, url: `${tls ? 'https' : 'http'}://${HOST}:${port}` });
}

export function startNacos(services, { version = 2, password } = {}) {
  const state = { services, token: 'first' };
  const v3 = version === 3;
  const paths = v3
    ? ['/v3/auth/user/login', '/v3/client/ns/instance/list', '/v3/admin/ns/service/list']
    : ['/v1/auth/login', '/v1/ns/instance/list', '/v1/ns/service/list'];
  const [login, instances, list] = paths.map((path) => `/nacos${path}`);
  return startApi(state, ({ path, query, form }) => {
    if (![login, instances, list].includes(path)) return v3 ? 410 : 404;
    if (path === login) {
      return form.get('password') === password
        ? { accessToken: state.token, tokenTtl: 18_000 }
        : 403;
    }
    if (password && query.accessToken !== state.token) return 403;
    if (path === list) {
      const size = Number(query.pageSize);
      const names = Object.keys(services).slice((query.pageNo - 1) * size, query.pageNo * size);
      const count = Object.keys(services).length;
      if (!v3) return { count, doms: names };
      // It takes the group for a part of a name, so other groups come along.
      const groupOf = (name) => `${query.groupNameParam}${name.startsWith('foreign') ? '_2' : ''}`;
      const pageItems = names.map((name) => ({ name, groupName: groupOf(name) }));
      return { code: 0, data: { totalCount: count, pageItems } };
    }
    const hosts = (services[query.serviceName] ?? []).map((instance) => ({
      ip: instance.host ?? HOST,
      port: instance.port,
      weight: instance.weight ?? 1,
      healthy: isHealthy(instance),
      enabled: true,
      clusterName: 'DEFAULT',
      metadata: instance.metadata ?? {},
    }));
    return v3 ? { code: 0, message: 'success', data: hosts } : { name: query.serviceName, hosts };
  });
}

export function startEureka(services, { login } = {}) {
  const application = (name, instances = services[name]) => ({
    name: name.toUpperCase(),
    instance: instances.map((instance) => ({
      hostName: HOST,
      vipAddress: instance.vip ?? name,
      status: isHealthy(instance) ? 'UP' : 'DOWN',
      port: { $: instance.port, '@enabled': 'true' },
      securePort: { $: 443, '@enabled': 'false' },
      metadata: instance.metadata ?? { '@class': 'java.util.Collections$EmptyMap' },
    })),
  });
  const allWith = (isWanted) => ({
    applications: {
      application: Object.keys(services).map((name) =>
        application(
          name,
          services[name].filter(({ vip = name }) => isWanted(vip.split(','))),
        ),
      ),
    },
  });
  const state = { services, warmingUp: false };
  return startApi(state, ({ path, headers }) => {
    const [, root, kind, name] = path.split('/');
    if (login && headers.authorization !== `Basic ${btoa(login)}`) return 401;
    if (state.warmingUp) return 403;
    if (root !== 'eureka') return 404;
    if (kind === 'vips') return allWith((hosts) => hosts.includes(name));
    if (!name) return allWith(() => true);
    return services[name.toLowerCase()] ? { application: application(name.toLowerCase()) } : 404;
  });
}

export function startConsul(services, { token } = {}) {
  return startApi({ services }, ({ path, query, headers }) => {
    if (headers['x-consul-token'] !== token) return 403;
    if (path === '/v1/catalog/services') {
      return Object.fromEntries(['consul', ...Object.keys(services)].map((name) => [name, []]));
    }
    return (services[path.replace('/v1/health/service/', '')] ?? [])
      .filter((instance) => isHealthy(instance) || !query.passing)
      .map(({ port, weight = 1, metadata = null }) => ({
        Node: { Address: HOST },
        Service: {
          Address: '',
          Port: port,
          Meta: metadata,
          Weights: { Passing: weight, Warning: 1 },
        },
      }));
  });
}

/** One slice per instance and per page, so that every look-up has to follow `continue`. */
export function startKubernetes(services, { token, tls, namespace = 'default' } = {}) {
  const state = { services, token };
  const answer = ({ path, query, headers }) => {
    if (state.token && headers.authorization !== `Bearer ${state.token}`) return 401;
    if (path === `/api/v1/namespaces/${namespace}/services`) {
      return {
        items: ['kubernetes', ...Object.keys(services)].map((name) => ({ metadata: { name } })),
      };
    }
    if (path !== `/apis/discovery.k8s.io/v1/namespaces/${namespace}/endpointslices`) return 403;
    const instances =
      services[query.labelSelector.replace('kubernetes.io/service-name=', '')] ?? [];
    const page = Number(query.continue ?? 0);
    return {
      metadata: page + 1 < instances.length ? { continue: String(page + 1) } : {},
      items: instances.slice(page, page + 1).map((instance) => ({
        addressType: 'IPv4',
        ports: [
          { name: 'admin', port: instance.adminPort ?? 1, protocol: 'TCP' },
          { name: 'http', port: instance.port, protocol: 'TCP' },
        ],
        endpoints: [{ addresses: [HOST], conditions: { ready: instance.healthy } }],
      })),
    };
  };
  return startApi(state, answer, tls);
}

/** A name server for `records`, a list in the form of dns-packet. */
export async function startNameServer(records) {
  const state = { records, down: false };
  const socket = createSocket('udp4').on('message', (message, { port, address }) => {
    const { id, questions } = packet.decode(message);
    const named = state.records.filter(({ name }) => name === questions[0].name);
    const [SERVFAIL, NXDOMAIN] = [2, 3];
    const flags = state.down ? SERVFAIL : named.length === 0 ? NXDOMAIN : 0;
    const answers = flags ? [] : named.filter(({ type }) => type === questions[0].type);
    socket.send(packet.encode({ type: 'response', id, flags, questions, answers }), port, address);
  });
  await once(socket.bind(0, HOST), 'listening');
  onTestFinished(() => socket.close());
  return Object.assign(state, { address: `${HOST}:${socket.address().port}` });
}
