import 'reflect-metadata';
import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { ApiCall } from './access/api-call.js';
import { Authenticator } from './access/authenticator.js';
import { AppModule } from './app.module.js';
import { Database } from './database/database.js';
import { openDatabase } from './database/open.js';
import { limitBodies } from './http/body-limit.js';
import { PublicUrl } from './http/public-url.js';
import { createServer } from './http/server.js';
import { Jobs } from './jobs/jobs.js';
import { createLog } from './log.js';
import { PlatformModule } from './platform.module.js';
import { Cipher } from './secrets/cipher.js';
import { registerKey } from './secrets/key-rotation.js';
import { resolveSettings, type SettingsInput } from './settings/settings.js';

export interface ControlPlane {
  /** Where this replica listens, without a trailing slash. */
  url: string;
  services: Pick<INestApplicationContext, 'get'>;
  close(): Promise<void>;
}

/** Migrates the database, then serves the API, the agent link and the console on one port. */
export async function startControlPlane(input: SettingsInput): Promise<ControlPlane> {
  const settings = resolveSettings(input);
  const dataSource = await openDatabase(settings);
  let app: NestFastifyApplication | undefined;
  let closing: Promise<void> | undefined;

  async function shutDown(): Promise<void> {
    try {
      await app?.get(Jobs).stopWorking();
      await app?.close();
    } finally {
      await dataSource.destroy();
    }
  }

  try {
    const server = await createServer(settings);
    limitBodies(server, async (request) => {
      const identity = app?.get(Authenticator).identify(new ApiCall(request));
      return Boolean(await identity?.catch(() => undefined));
    });
    app = await NestFactory.create<NestFastifyApplication>(
      { module: AppModule, imports: [PlatformModule.with(settings, dataSource)] },
      new FastifyAdapter(server),
      { logger: createLog(settings), abortOnError: false, bodyParser: false },
    );
    await registerKey(app.get(Database), app.get(Cipher));
    await app.listen(settings.port, settings.host);
    const url = app.get(PublicUrl).listeningOn(app.getHttpServer().address());
    return { url, services: app, close: () => (closing ??= shutDown()) };
  } catch (error) {
    await shutDown().catch(() => undefined);
    throw error;
  }
}
