import { setTimeout as delay } from 'node:timers/promises';
import { appSchema, type App } from '@portico/config';
import { Slicer } from '@portico/gateway';
import type { CredentialsMessage } from '@portico/protocol';
import { z } from 'zod';
import type { Logger } from '../log.js';
import { oneAtATime } from '../one-at-a-time.js';
import type { Serving } from '../serving.js';
import type { Cache } from './cache.js';

/** How long a change may wait for the disk before it is enforced. */
const SAVE_WAIT_MS = 200;

// A later control plane may send fields that this agent does not know.
const receivedApp = z.object(appSchema.shape);
const cachedSchema = z.object({ apps: z.array(receivedApp) });

/** Follows the credential stream, apart from releases, so that no compile delays a revocation. */
export class CredentialKeeper {
  private apps: Map<string, App> | undefined;
  private readonly inTurn = oneAtATime();

  constructor(
    private readonly serving: Pick<Serving, 'setApps' | 'updateApps'>,
    private readonly cache: Cache,
    private readonly log: Logger,
  ) {}

  receive(message: CredentialsMessage): Promise<void> {
    return this.inTurn(async () => {
      const change = await this.read(message);
      const apps = message.complete || !this.apps ? new Map<string, App>() : this.apps;
      for (const id of change.removed) apps.delete(id);
      for (const app of change.apps) apps.set(app.id, app);
      this.apps = apps;
      await this.replaceCached([...apps.values()]);
      await (message.complete
        ? this.serving.setApps(change.apps)
        : this.serving.updateApps(change));
    });
  }

  /** Whether the workers know the apps: from the control plane, or failing that from the cache. */
  ensureLoaded(): Promise<boolean> {
    return this.inTurn(async () => {
      if (this.apps) return true;
      const cached = await this.cache.load('credentials', cachedSchema);
      if (!cached) return false;
      await this.serving.setApps(cached.apps);
      this.apps = new Map(cached.apps.map((app) => [app.id, app]));
      return true;
    });
  }

  /** In slices, because every new link brings all apps, while the agent is serving. */
  private async read(message: CredentialsMessage): Promise<{ apps: App[]; removed: string[] }> {
    const slicer = new Slicer();
    const change = { apps: [] as App[], removed: [...message.removed] };
    for (const entry of message.apps) {
      if (slicer.due) await slicer.pause();
      const { data: app } = receivedApp.safeParse(entry);
      if (app) {
        change.apps.push(app);
        continue;
      }
      change.removed.push(entry.id);
      this.log.warn(
        `This agent cannot read the app "${entry.id}" and refuses its calls. Upgrade it.`,
      );
    }
    return change;
  }

  /** Once a key is refused, no copy on disk may accept it, even if the process dies right then. */
  private async replaceCached(apps: App[]): Promise<void> {
    const saved = this.cache.save('credentials', { apps }).then(() => true);
    const inTime = await Promise.race([saved, delay(SAVE_WAIT_MS, false, { ref: false })]);
    if (!inTime) this.cache.remove('credentials');
  }
}
