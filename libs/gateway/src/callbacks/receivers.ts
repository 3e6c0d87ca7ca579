import type { Callback } from '@portico/config';

type Written = Callback['receivers'][number];

/** What stored calls know a receiver by. */
export const nameOfReceiver = ({ name, uri, path = '' }: Written) => name ?? uri + path;

/** The path in a `uri` counts as it does in a receiver that is written as one text. */
export function addressOfReceiver({ uri, path }: Written): Pick<Written, 'uri' | 'path'> {
  const [, origin, ownPath] = /^((?:https?|lb):\/\/[^/?#]+)(\/[!"$->@-~]+)$/i.exec(uri) ?? [];
  return origin && path === undefined ? { uri: origin, path: ownPath } : { uri, path };
}
