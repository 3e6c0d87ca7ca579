import { ownValue, splitAtCommas, type FlowFormat } from '@portico/config';
import { needDubboRegistry } from '../dubbo-registry.js';
import { importComponents } from './components.js';
import type { Entry } from './entry.js';
import { importUrl } from './expressions.js';
import { profileOf } from './habits.js';
import { importBody, importHeaders, importLiteral, importMapping } from './mappings.js';
import { ifAny, inUse, type Translation } from './translation.js';

export const LONGEST_TIMEOUT_MS = 30_000;
const MOST_RETRIES = 100;
const HOST = /[.:]|^localhost$/i;

export const formatsByType: Readonly<Record<string, FlowFormat>> = {
  'application/json': 'json',
  'application/xml': 'xml',
  'text/xml': 'xml',
  'application/x-www-form-urlencoded': 'form',
  'multipart/form-data': 'multipart',
};

const mediaTypeOf = (holder: Entry) =>
  holder.get('contentType').text?.split(';')[0]!.trim().toLowerCase();

/** By the `contentType` of a mapping or an API. */
export const formatOf = (holder: Entry) => ownValue(formatsByType, mediaTypeOf(holder) ?? '');

export const xmlArraysOf = (holder: Entry) => splitAtCommas(holder.get('xmlArrPaths').text ?? '');

/** Undefined for none, or for less than 1. */
function positive(entry: Entry, most: number, { draft }: Translation): number | undefined {
  const value = Math.floor(Number(entry.text ?? 0));
  if (Number.isNaN(value)) draft.error(entry, `${entry.path.at(-1)} must be a number`);
  return value >= 1 ? Math.min(value, most) : undefined;
}

function addressOf(
  request: Entry,
  { options }: Translation,
): [url: string | undefined, origin: Entry] {
  const fields = ['serviceType', 'protocol', 'serviceName', 'path'].map((key) => request.get(key));
  const [type, protocol, name, path] = fields.map(({ text }) => text);
  if (!type || !protocol || !name || !path) {
    const profile = profileOf(options.settings);
    const ofProfile = request.get(`${profile}Url`);
    const url = profile && ofProfile.text ? ofProfile : request.get('url');
    return [url.text, url];
  }
  const scheme = protocol.toLowerCase();
  // The instance lists of named services are not exported, so only a host can be told by its name.
  const balanced = type === '1' || !HOST.test(name);
  if (balanced) options.needService(name, request);
  const start = balanced ? (scheme === 'https' ? 'lb:https' : 'lb') : scheme;
  return [`${start}://${name}${path.startsWith('/') ? '' : '/'}${path}`, fields[3]!];
}

function importHttp(request: Entry, translation: Translation): string | undefined {
  const [written, origin] = addressOf(request, translation);
  if (!written) return translation.draft.error(request, 'the request has no url');
  const url = importUrl(written, origin, translation.at(origin, 'http'));
  return url && `${request.get('method').text?.toUpperCase() ?? 'GET'} ${url}`;
}

function importProtocol(request: Entry, translation: Translation): Record<string, unknown> {
  const type = request.get('type').text?.toUpperCase() ?? 'REQUEST';
  if (type === 'REQUEST' || type === 'HTTP') return { http: importHttp(request, translation) };
  const text = (key: string) => request.get(key).text;
  const [service, method] = [text('serviceName'), text('method')];
  if (type === 'GRPC') {
    if (service) translation.options.needService(service, request);
    return { grpc: inUse({ uri: `lb://${service}`, service, method }) };
  }
  if (type === 'DUBBO') {
    needDubboRegistry(translation.options.settings, translation.draft);
    const types = splitAtCommas(text('paramTypes') ?? '');
    return {
      dubbo: inUse({ service, method, version: text('version'), group: text('group'), types }),
    };
  }
  translation.draft.error(
    request.get('type'),
    `requests of type ${type} cannot be run`,
    'Portico calls HTTP, gRPC and Dubbo',
  );
  return {};
}

function importFallback(fallback: Entry, { draft }: Translation) {
  if (fallback.get('mode').text?.toLowerCase() !== 'continue') return undefined;
  const written = fallback.get('defaultResult');
  if (written.text === undefined && written.isUnused) return {};
  const result = written.unquoted;
  if (result === written && written.text)
    draft.warn(written, 'defaultResult is not JSON, so it stands as text');
  return { body: importLiteral(result.value) };
}

function importResponse(response: Entry, translation: Translation) {
  const type = mediaTypeOf(response) ?? 'auto';
  const known = formatOf(response);
  const other = type === 'text/plain' ? 'json-or-text' : 'text';
  return ifAny({
    format: type === 'auto' ? undefined : known === 'json' || known === 'xml' ? known : other,
    xmlArrays: xmlArraysOf(response),
    headers: importHeaders(response, translation),
    ...importBody(response, translation),
  });
}

export function importRequest(request: Entry, translation: Translation): Record<string, unknown> {
  const mapping = request.get('dataMapping').get('request');
  const response = request.get('dataMapping').get('response');
  const protocol = importProtocol(request, translation);
  // The error is reported. A call in its place keeps references to it from adding more.
  if (Object.values(protocol).every((value) => value === undefined))
    return { http: 'http://invalid' };
  const format = formatOf(mapping) ?? 'json';
  const { body, script } = importBody(
    mapping,
    translation,
    'body',
    format === 'json' || format === 'xml',
  );
  const hasBody = format === 'json' && /^(?:POST|PUT|PATCH) /.test(String(protocol.http));
  const retries = positive(request.get('numRetries'), MOST_RETRIES, translation);
  return inUse({
    ...protocol,
    ...importComponents(request, translation),
    headers: importHeaders(mapping, translation),
    query: importMapping(mapping, 'Params', translation, 'query').value,
    format: format === 'json' ? undefined : format,
    body: body ?? (hasBody ? {} : undefined),
    script,
    timeout: positive(request.get('timeout'), LONGEST_TIMEOUT_MS, translation),
    retries,
    retryInterval: retries && positive(request.get('retryInterval'), Infinity, translation),
    failOn: retries && protocol.http ? ['4xx'] : undefined,
    fallback: importFallback(request.get('fallback'), translation),
    response: importResponse(response, translation.at(response, 'response')),
  });
}
