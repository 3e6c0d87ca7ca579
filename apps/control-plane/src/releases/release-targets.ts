import { Injectable, Module } from '@nestjs/common';
import { defineEvent, type Transaction } from '../platform.js';
import { runningRollout } from '../rollouts/rollout.entity.js';
import { currentNumber, itemsOfRelease } from './history.js';
import { Contents } from './items/contents.js';
import { documentForAgents, type Document } from './items/document.js';
import { withFlowSecrets } from './items/flow-secrets.js';

/** Sent on commit whenever `ReleaseTargets.current` has a new answer. */
export const releaseTargetChanged = defineEvent<{ environmentId: string }>('release.target');

export interface ReleaseTarget {
  /** Null before the first release. */
  stable: number | null;
  /** During a staged rollout: the release that some agents run ahead of the rest. */
  staged?: { number: number; agentIds: string[] };
}

/** Which release each agent should run. */
@Injectable()
export class ReleaseTargets {
  constructor(private readonly contents: Contents) {}

  async current(tx: Transaction, environmentId: string): Promise<ReleaseTarget> {
    // In this order, a publish between the two reads cannot pass a staged release off as stable.
    const newest = await currentNumber(tx, environmentId);
    const rollout = await runningRollout(tx, environmentId);
    if (rollout) {
      const { releaseNumber: number, agentIds } = rollout;
      return { stable: number - 1, staged: { number, agentIds } };
    }
    // Nor can a rollout that was rolled back between them.
    const unchanged = newest === (await currentNumber(tx, environmentId));
    return unchanged ? { stable: newest || null } : this.current(tx, environmentId);
  }

  /** As agents get it, secrets included. The same for one number at any time. */
  async document(tx: Transaction, environmentId: string, number: number): Promise<Document> {
    const contents = await this.contents.of(tx, await itemsOfRelease(tx, environmentId, number));
    return documentForAgents(withFlowSecrets(this.contents.open(contents))).document;
  }
}

@Module({ providers: [Contents, ReleaseTargets], exports: [Contents, ReleaseTargets] })
export class ReleaseTargetsModule {}
