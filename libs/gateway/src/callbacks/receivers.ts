import type { Callback } from '@portico/config';
import { percentDecode } from '../exchange/request-target.js';

type Written = Callback['receivers'][number];

/** What stored calls know a receiver by. */
export const nameOfReceiver = ({ name, uri, path = '' }: Written) => name ?? uri + path;

export interface ReceiverAddress extends Pick<Written, 'uri' | 'path'> {
  /** Encoded, without the `?`. */
  ownQuery?: string;
  /** That of the `uri`, if `path` is given as well. */
  unusedPath?: string;
}

const encoded = (text: string) => text.replace(/[^!-~]+/g, encodeURIComponent);
const nameOfParameter = (parameter: string) => percentDecode(parameter.split('=', 1)[0]!);

/** The path and query in a `uri` are the receiver's own. */
export function addressOfReceiver({ uri, path }: Written): ReceiverAddress {
  const [, origin, written, query] =
    /^((?:https?|lb(?::https?)?):\/\/[^/?#]+)([^?#]*)(?:\?([^#]*))?/i.exec(uri.trim()) ?? [];
  if (!origin) return { uri, path };
  const ownPath = !written || (written === '/' && !query) ? undefined : encoded(written);
  return {
    uri: origin,
    path: path ?? ownPath,
    ownQuery: query ? encoded(query) : undefined,
    unusedPath: path === undefined || ownPath === '/' ? undefined : ownPath,
  };
}

/** A caller cannot override a parameter of the receiver's own, which may be its credential. */
export function joinQueries(own: string | undefined, passed: string | undefined) {
  if (own === undefined || !passed) return own ?? passed;
  const taken = new Set(own.split('&').map(nameOfParameter));
  return [own, ...passed.split('&').filter((each) => !taken.has(nameOfParameter(each)))].join('&');
}
