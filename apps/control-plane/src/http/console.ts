import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import files from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import type { Settings } from '../settings/settings.js';

function installedConsole(): string {
  const manifest = createRequire(import.meta.url).resolve('@portico/console/package.json');
  return join(dirname(manifest), 'out');
}

/** Serves the console's static export for every GET that no other route takes. */
export async function serveConsole(server: FastifyInstance, settings: Settings): Promise<void> {
  const root = resolve(settings.consoleDirectory ?? installedConsole());
  await server.register(files, {
    root,
    redirect: true,
    cacheControl: false,
    dotfiles: 'ignore',
    suppressWarning: true,
  });
  // Otherwise an agent that is given a page's address is let in, and dropped without a word.
  server.addHook('onRequest', async (request, reply) => {
    if (request.ws && request.routeOptions.url === '/*') return reply.code(404).send();
  });
  server.addHook('onSend', async (request, reply, payload) => {
    if (request.routeOptions.url !== '/*' && !request.is404) return payload;
    if (reply.statusCode === 404 && request.headers.accept?.includes('text/html')) {
      const page = join(root, '404.html');
      reply.type('text/html; charset=utf-8');
      return existsSync(page) ? readFile(page) : 'The console is not built. Run npm run build.';
    }
    if (reply.statusCode >= 400) return payload;
    // The names of these files change with their content.
    const immutable = request.url.startsWith('/_next/static/');
    reply.header('cache-control', immutable ? 'public, max-age=31536000, immutable' : 'no-cache');
    return payload;
  });
}
