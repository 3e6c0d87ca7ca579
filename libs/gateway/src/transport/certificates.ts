import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { SecureContext, SecureContextOptions } from 'node:tls';
import { isDeepStrictEqual } from 'node:util';
import type { ListenerSettings, Problem } from '@portico/config';
import { describeError, type Log } from '../log.js';
import { readTlsMaterial, secureContextOf } from '../tls-material.js';

type TlsSettings = NonNullable<ListenerSettings['tls']>;

interface Certificate {
  material: SecureContextOptions;
  context: SecureContext;
  isFor(serverName: string): boolean;
}

function matchesHost(pattern: string, serverName: string): boolean {
  return pattern === serverName || pattern === serverName.replace(/^[^.]+/, '*');
}

/** The listener's certificates, chosen by server name and read again when their files change. */
export class Certificates {
  private certificates: Certificate[];
  private lastComplaint: string | undefined;

  /** Throws if a certificate cannot be used. */
  constructor(
    private readonly settings: TlsSettings,
    private readonly readFile: (name: string) => Buffer,
  ) {
    this.certificates = this.prepare(this.read());
  }

  static fromFolder(settings: TlsSettings, baseDirectory = '.'): Certificates {
    return new Certificates(settings, (name) => readFileSync(path.resolve(baseDirectory, name)));
  }

  get defaultMaterial(): SecureContextOptions {
    return this.certificates[0]!.material;
  }

  contextFor(serverName: string): SecureContext | undefined {
    return this.certificates.find((each) => each.isFor(serverName.toLowerCase()))?.context;
  }

  /** Whether they changed. A renewal caught half-way leaves the old ones in use. */
  reload(log: Log): boolean {
    try {
      const materials = this.read();
      const current = this.certificates.map(({ material }) => material);
      if (isDeepStrictEqual(materials, current)) return false;
      this.certificates = this.prepare(materials);
      this.lastComplaint = undefined;
      log.info('Reloaded the TLS certificates');
      return true;
    } catch (error) {
      const complaint = describeError(error);
      if (complaint !== this.lastComplaint)
        log.warn('Kept the old TLS certificates', { error: complaint });
      this.lastComplaint = complaint;
      return false;
    }
  }

  private read(): SecureContextOptions[] {
    const { certificates, clientCa } = this.settings;
    return certificates.map((files) => {
      if (!files.cert && !files.pfx)
        throw new Error('a certificate needs "cert" and "key", or "pfx"');
      return readTlsMaterial({ ...files, ca: clientCa ? [clientCa] : [] }, this.readFile);
    });
  }

  private prepare(materials: SecureContextOptions[]): Certificate[] {
    return materials.map((material, index) => {
      const context = secureContextOf(material);
      const hosts = this.settings.certificates[index]!.hosts.map((host) => host.toLowerCase());
      const parsed =
        typeof material.cert === 'string' ? new X509Certificate(material.cert) : undefined;
      const isFor = (serverName: string) =>
        hosts.length > 0
          ? hosts.some((pattern) => matchesHost(pattern, serverName))
          : /^[\w.-]+$/.test(serverName) && parsed?.checkHost(serverName) !== undefined;
      return { material, context, isFor };
    });
  }
}

/** What would keep a listener from opening, for each certificate. */
export function checkCertificates({ tls }: ListenerSettings, baseDirectory: string): Problem[] {
  return (tls?.certificates ?? []).flatMap((certificate, index): Problem[] => {
    try {
      Certificates.fromFolder({ ...tls!, certificates: [certificate] }, baseDirectory);
      return [];
    } catch (error) {
      const at = ['server', 'tls', 'certificates', index];
      // Private keys are rarely at hand where a file is checked.
      const severity = error instanceof Error && 'syscall' in error ? 'warning' : 'error';
      return [{ severity, path: at, message: `server.tls: ${describeError(error)}` }];
    }
  });
}
