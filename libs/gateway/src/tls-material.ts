import { createSecureContext, type SecureContext, type SecureContextOptions } from 'node:tls';
import { describeError } from './log.js';

export interface TlsFiles {
  ca?: readonly string[];
  cert?: string;
  key?: string;
  pfx?: string;
  passphrase?: string;
}

const JKS_MAGIC = 0xfeedfeed;

const PLAIN_REASONS: readonly [openSslSays: RegExp, meaning: string][] = [
  [/key values mismatch/, 'the key does not belong to the certificate'],
  [/mac verify failure|bad decrypt/, 'the passphrase is wrong or missing'],
  [
    /Unsupported PKCS12/,
    'the store has an outdated cipher; unpack it with openssl pkcs12 -legacy -nodes, and give the PEM file as "cert" and "key"',
  ],
];

/** Each setting is PEM text, or a name for `readFile`. */
export function readTlsMaterial(
  { ca = [], cert, key, pfx, passphrase }: TlsFiles,
  readFile: (name: string) => Buffer,
): SecureContextOptions {
  const readPem = (setting: string, holding: RegExp, noun: string) => {
    const pem = setting.includes('-----BEGIN') ? setting : readFile(setting).toString();
    if (!pem.includes('-----BEGIN')) throw new Error(`"${setting}" is not in PEM format`);
    // The setting may be a private key, which must stay out of messages.
    const subject = pem === setting ? 'the PEM text' : `"${setting}"`;
    if (!holding.test(pem)) throw new Error(`${subject} holds no ${noun}`);
    return pem;
  };
  const readCertificate = (setting: string) => readPem(setting, /CERTIFICATE-----/, 'certificate');
  if ((cert === undefined) !== (key === undefined)) throw new Error('"cert" and "key" go together');
  const store = pfx === undefined ? undefined : readFile(pfx);
  if (store && store.length >= 4 && store.readUInt32BE() === JKS_MAGIC) {
    throw new Error(
      `"${pfx}" is a JKS store; convert it with keytool -importkeystore -deststoretype PKCS12`,
    );
  }
  return {
    ca: ca.length > 0 ? ca.map(readCertificate) : undefined,
    cert: cert && readCertificate(cert),
    key: key && readPem(key, /PRIVATE KEY-----/, 'private key'),
    pfx: store,
    passphrase,
  };
}

export function secureContextOf(material: SecureContextOptions): SecureContext {
  try {
    return createSecureContext(material);
  } catch (error) {
    const said = describeError(error);
    const reason = PLAIN_REASONS.find(([pattern]) => pattern.test(said))?.[1] ?? said;
    throw new Error(`the TLS certificate or key cannot be used: ${reason}`, {
      cause: error,
    });
  }
}
