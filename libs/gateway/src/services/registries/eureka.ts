import { z } from 'zod';
import type { CompileContext } from '../../compile/context.js';
import { describeError } from '../../log.js';
import type { Instance, RegistryClient, SettingsOf } from './client.js';
import { basicAuthorization, hasStatus, metadataSchema, RegistryApi } from './http.js';

/** Eureka's JSON is converted XML, in which a list of one may be just the one. */
const oneOrMany = <T extends z.ZodType>(item: T) =>
  z.preprocess((value) => [value ?? []].flat(), z.array(item));

const portSchema = z.object({ $: z.coerce.number(), '@enabled': z.coerce.string() }).optional();
const instanceSchema = z.object({
  hostName: z.string(),
  /** Its virtual hosts, with commas between them. */
  vipAddress: z.string().nullish(),
  status: z.string(),
  port: portSchema,
  securePort: portSchema,
  metadata: metadataSchema,
});
const applicationSchema = z.object({ name: z.string(), instance: oneOrMany(instanceSchema) });
const oneApplication = z.object({ application: applicationSchema });
const allApplications = z.object({
  applications: z.object({ application: oneOrMany(applicationSchema) }),
});

type Registered = z.infer<typeof instanceSchema>;

const hasVirtualHost = ({ vipAddress }: Registered, name: string) =>
  vipAddress?.toUpperCase().split(',').includes(name.toUpperCase()) ?? false;

function instancesOf(registered: readonly Registered[]): Instance[] {
  return registered
    .filter(({ status }) => status === 'UP')
    .map(({ hostName, port, securePort, metadata: { '@class': _javaType, ...metadata } }) => {
      const secure = securePort?.['@enabled'] === 'true';
      const weight = Number(metadata.weight);
      return {
        host: hostName,
        port: (secure ? securePort : port)?.$ ?? 80,
        secure,
        weight: weight >= 0 && weight < Infinity ? weight : 1,
        metadata,
      };
    });
}

/** Eureka's own clients use the first login in the list of URLs for every server. */
function withOneLogin(servers: readonly string[]): string[] {
  const urls = servers.map((server) => new URL(server));
  const { username = '', password = '' } = urls.find((url) => url.username) ?? {};
  return urls.map((url) => String(url.username ? url : Object.assign(url, { username, password })));
}

export function createClient(
  settings: SettingsOf<'eureka'>,
  context: CompileContext,
): RegistryClient {
  const servers = withOneLogin(settings.servers);
  const api = new RegistryApi(context, { ...settings, servers }, '/eureka');
  const { username, password } = settings;
  const headers = username ? { Authorization: basicAuthorization(username, password) } : undefined;

  async function ask<Schema extends z.ZodType>(path: string, schema: Schema) {
    try {
      return await api.ask({ path, headers }, schema);
    } catch (error) {
      if (!hasStatus(error, 403)) throw error;
      const hint = 'or wait: a server that has started empty refuses for five minutes';
      throw new Error(`${describeError(error)}, ${hint}`, { cause: error });
    }
  }

  const applicationsAt = async (path: string) =>
    (await ask(path, allApplications)).applications.application;

  async function ofApplication(name: string): Promise<Registered[]> {
    try {
      const path = `/apps/${encodeURIComponent(name.toUpperCase())}`;
      return (await ask(path, oneApplication)).application.instance;
    } catch (error) {
      // A wrong URL shows when the virtual host is asked for, which is never unknown.
      if (hasStatus(error, 404)) return [];
      throw error;
    }
  }

  /** Clients match a virtual host in any case, but the server only as it was registered. */
  async function ofOtherApplications(name: string): Promise<Registered[]> {
    const found = new Map<string, Registered>();
    for (const spelling of new Set([name, name.toLowerCase()])) {
      const applications = await applicationsAt(`/vips/${encodeURIComponent(spelling)}`);
      const others = applications.filter((each) => each.name.toUpperCase() !== name.toUpperCase());
      for (const each of others.flatMap(({ instance }) => instance))
        found.set(JSON.stringify(each), each);
    }
    return [...found.values()];
  }

  return {
    /** By virtual host, as Spring does it; by application if no instance has that host. */
    async instances(name) {
      const own = await ofApplication(name);
      const hosted = own.filter((instance) => hasVirtualHost(instance, name));
      hosted.push(...(await ofOtherApplications(name)));
      return instancesOf(hosted.length > 0 ? hosted : own);
    },
    async services() {
      return (await applicationsAt('/apps')).map(({ name, instance }) => ({
        name,
        metadata: instancesOf(instance)[0]?.metadata ?? {},
      }));
    },
  };
}
