import { splitRequestLine, type Flow, type FlowNode } from '@portico/config';
import { writeExactly } from '../entry.js';
import { formatsByType, LONGEST_TIMEOUT_MS } from '../request.js';
import { exportComponents } from './components.js';
import { exportUrl } from './expressions.js';
import { exportBody, exportMapping, fixedValueOf } from './mappings.js';
import type { Place } from './place.js';

const BALANCED = /^lb:(?:(https?):)?\/\/([^/?]+)(.*)$/is;
const OTHER_REPLY_TYPES: Record<string, string> = {
  auto: 'auto',
  text: 'text/html',
  'json-or-text': 'text/plain',
};

export function typeOfFormat(format: string): string | undefined {
  return (
    Object.keys(formatsByType).find((type) => formatsByType[type] === format) ??
    OTHER_REPLY_TYPES[format]
  );
}

function exportAddress({ http, grpc, dubbo }: FlowNode, place: Place) {
  if (grpc) {
    if (grpc.uri !== `lb://${grpc.service}`)
      place.at('grpc').differs('FizzGate looks the server up by the name of its service');
    return { type: 'GRPC', serviceName: grpc.service, method: grpc.method };
  }
  if (dubbo) {
    const { service, method, version, group, types } = dubbo;
    return {
      type: 'DUBBO',
      serviceName: service,
      method,
      version,
      group,
      paramTypes: types.join(','),
    };
  }
  const { method, url: written } = splitRequestLine(http!);
  const url = exportUrl(written, place.at('http'));
  const [, protocol = 'http', serviceName, path] = BALANCED.exec(url) ?? [];
  return {
    type: 'REQUEST',
    method,
    ...(serviceName ? { serviceType: 1, protocol, serviceName, path: path || '/' } : { url }),
  };
}

function exportFallback({ fallback }: FlowNode, place: Place) {
  if (!fallback) return { mode: 'stop' };
  if (fallback.body === undefined) return { mode: 'continue' };
  const fixed = fixedValueOf(fallback.body, place);
  return fixed
    ? { mode: 'continue', defaultResult: writeExactly(fixed.value) }
    : place.cannot('fallback but a fixed one');
}

export function exportRequest(node: FlowNode, settings: Flow['settings'], place: Place) {
  const { format = 'json', response, retries, timeout, failOn = settings.failOn } = node;
  if (node.filters?.length) place.at('filters').cannot('filters on a request');
  if (node.stop) place.at('stop').cannot('stop after a request, only after a container');
  if (node.http !== undefined && failOn.join() !== (retries ? '4xx' : '')) {
    place.differs('in FizzGate no status makes this call fail, except 4xx where it has retries');
  }
  if (timeout && timeout > LONGEST_TIMEOUT_MS)
    place.at('timeout').differs('FizzGate waits 30 s at most');
  const repeats = node.http !== undefined;
  const nests = format === 'json' || format === 'xml';
  const ofResponse = place.at('response');
  return {
    ...exportAddress(node, place),
    timeout,
    numRetries: retries,
    retryInterval: node.retryInterval,
    fallback: exportFallback(node, place.at('fallback')),
    ...exportComponents(node, true, place),
    dataMapping: {
      request: {
        contentType: typeOfFormat(format),
        ...exportMapping('Headers', node.headers, place.at('headers'), { repeats }),
        ...exportMapping('Params', node.query, place.at('query'), { repeats }),
        ...exportBody(node.body, node.script, place.at('body'), { nests, repeats }),
      },
      response: {
        contentType: typeOfFormat(response?.format ?? 'auto'),
        xmlArrPaths: response?.xmlArrays.join(',') || undefined,
        ...exportMapping('Headers', response?.headers, ofResponse.at('headers')),
        ...exportBody(response?.body, response?.script, ofResponse.at('body')),
      },
    },
  };
}
