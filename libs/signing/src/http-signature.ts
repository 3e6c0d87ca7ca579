// HTTP Message Signatures (RFC 9421) with HMAC-SHA256. The key id is the app id.
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import {
  isInnerList,
  parseDictionary,
  serializeInnerList,
  type BareItem,
  type Dictionary,
  type InnerList,
} from 'structured-headers';
import { contentDigest } from './content-digest.js';
import { signatureBase, SignatureError, type SignedMessage } from './signature-base.js';

const ALGORITHM = 'hmac-sha256';
const LABEL = 'sig1';

const hmac = (secret: string, base: Buffer) => createHmac('sha256', secret).update(base).digest();

export interface HttpSignOptions {
  appId: string;
  secret: string;
  method: string;
  url: string | URL;
  /** The path and query as the client will send them; by default as `fetch` does for `url`. */
  target?: string;
  body?: Uint8Array | string;
  /** Unix time in milliseconds; now by default. */
  timestamp?: number;
}

/** The headers that sign one request: its method, host, path, query and body. Good for one use. */
export function signHttpRequest(options: HttpSignOptions): Record<string, string> {
  const { appId, secret, body, timestamp = Date.now() } = options;
  const url = new URL(options.url);
  const digest = body?.length ? contentDigest(body) : undefined;
  const covered = [
    '@method',
    '@authority',
    '@path',
    '@query',
    ...(digest ? ['content-digest'] : []),
  ];
  const input: InnerList = [
    covered.map((name) => [name, new Map()]),
    new Map<string, BareItem>([
      ['created', Math.floor(timestamp / 1000)],
      ['keyid', appId],
      ['alg', ALGORITHM],
      ['nonce', randomBytes(16).toString('hex')],
    ]),
  ];
  const base = signatureBase(input, {
    method: options.method.toUpperCase(),
    scheme: url.protocol.slice(0, -1),
    authority: url.host,
    target: options.target ?? url.pathname + url.search,
    header: () => (digest ? [digest] : []),
  });
  return {
    ...(digest && { 'content-digest': digest }),
    'signature-input': `${LABEL}=${serializeInnerList(input)}`,
    signature: `${LABEL}=:${hmac(secret, base).toString('base64')}:`,
  };
}

function parseField(lines: readonly string[], name: string): Dictionary {
  try {
    return parseDictionary(lines.join(', '));
  } catch {
    throw new SignatureError(`the ${name} header is malformed`);
  }
}

/** The key id of the first signature, if the header can be read. */
export function claimedKeyId(signatureInput: readonly string[]): string | undefined {
  try {
    const [first] = parseField(signatureInput, 'Signature-Input').values();
    const keyId = first?.[1].get('keyid');
    return typeof keyId === 'string' ? keyId : undefined;
  } catch {
    return undefined;
  }
}

export interface PresentedSignature {
  coversBody: boolean;
  /** What must not be accepted twice: the nonce, or else the signature itself. */
  onceKey: string;
  /** Unix time in milliseconds until which it could be accepted. */
  validUntil: number;
  isBy(secret: string): boolean;
}

function checkCoverage(covered: ReadonlySet<unknown>, { target }: SignedMessage): void {
  const coversTarget =
    covered.has('@target-uri') ||
    covered.has('@request-target') ||
    (covered.has('@path') && (covered.has('@query') || !target.includes('?')));
  if (!covered.has('@method') || !coversTarget) {
    throw new SignatureError('it must cover @method, @path and any @query');
  }
}

function checkTime(parameters: InnerList[1], windowMs: number, now: number): number {
  const created = parameters.get('created');
  const expires = parameters.get('expires') ?? Infinity;
  if (typeof created !== 'number') throw new SignatureError('it needs a "created" time');
  if (Math.abs(now - created * 1000) > windowMs) {
    throw new SignatureError(`it was not created within ${windowMs / 1000} s of now`);
  }
  if (typeof expires !== 'number' || now > expires * 1000)
    throw new SignatureError('it has expired');
  return created * 1000 + windowMs;
}

/** Checks all that needs no secret about the signature of `keyId`. Throws a `SignatureError`. */
export function readHttpSignature(
  message: SignedMessage,
  keyId: string,
  windowMs: number,
  now = Date.now(),
): PresentedSignature {
  const inputs = parseField(message.header('signature-input'), 'Signature-Input');
  const [label = '', input] = [...inputs].find(([, each]) => each[1].get('keyid') === keyId) ?? [];
  const [presented] = parseField(message.header('signature'), 'Signature').get(label) ?? [];
  if (!input || !isInnerList(input) || !(presented instanceof ArrayBuffer)) {
    throw new SignatureError('there is none with this keyid');
  }
  const [components, parameters] = input;
  if ((parameters.get('alg') ?? ALGORITHM) !== ALGORITHM) {
    throw new SignatureError(`its algorithm must be ${ALGORITHM}`);
  }
  const covered = new Set(components.map(([name]) => name));
  checkCoverage(covered, message);
  const validUntil = checkTime(parameters, windowMs, now);
  const base = signatureBase(input, message);
  const signature = Buffer.from(presented);
  const nonce = parameters.get('nonce');
  return {
    coversBody: covered.has('content-digest'),
    onceKey: typeof nonce === 'string' ? nonce : signature.toString('base64'),
    validUntil,
    isBy(secret) {
      const expected = hmac(secret, base);
      return signature.length === expected.length && timingSafeEqual(signature, expected);
    },
  };
}
