import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, unlink, writeFile } from 'node:fs/promises';
import path from 'node:path';

const STOPPED = 'stopped';
/** A mark that is the same at so many looks in a row was left by an agent that has died. */
const LOOKS_UNTIL_DEAD = 15;

/**
 * Finds the other agents that use a spool. Each keeps changing a mark in `agents/`, which unlike a
 * process id or a time means the same in another container.
 */
export class SpoolNeighbours {
  private readonly folder: string;
  private readonly ownName = randomUUID();
  private seen = new Map<string, { mark: string; looks: number }>();
  private beats = 0;

  constructor(spoolFolder: string) {
    this.folder = path.join(spoolFolder, 'agents');
  }

  /** Whether another agent has shown life since the last look, and whether one has ended. */
  async look(): Promise<{ alive: boolean; ended: boolean }> {
    await this.mark(String(++this.beats));
    const found = { alive: false, ended: false };
    const before = this.seen;
    this.seen = new Map();
    for (const name of await readdir(this.folder)) {
      const file = path.join(this.folder, name);
      const mark =
        name !== this.ownName && (await readFile(file, 'utf8').catch(() => false as const));
      if (mark === false) continue;
      const last = before.get(name);
      const looks = last?.mark === mark ? last.looks + 1 : 1;
      if (mark === STOPPED || looks >= LOOKS_UNTIL_DEAD) {
        // Of several that notice, the one that removes the mark is the heir.
        await unlink(file).then(
          () => (found.ended = true),
          () => {},
        );
      } else {
        this.seen.set(name, { mark, looks });
        if (last && looks === 1) found.alive = true;
      }
    }
    return found;
  }

  leave(): Promise<void> {
    return this.mark(STOPPED);
  }

  private async mark(text: string): Promise<void> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    await writeFile(path.join(this.folder, this.ownName), text, { mode: 0o600 });
  }
}
