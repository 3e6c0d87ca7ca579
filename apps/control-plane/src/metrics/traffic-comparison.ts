import { Injectable } from '@nestjs/common';
import type { Transaction } from '../platform.js';
import { statsOf, tallyCalls } from './tallies.js';
import { spanSince } from './time-window.js';
import type { TrafficStats } from './traffic.types.js';

export interface StagedAgents {
  agentIds: readonly string[];
  release: number;
  since: Date;
}

/** Other groups have other routes and callers, so their traffic is no measure for these agents. */
async function agentsOfOtherGroups(
  tx: Transaction,
  environmentId: string,
  agentIds: readonly string[],
) {
  const rows = await tx.rows<{ id: string }>(
    `SELECT id FROM agents WHERE environment_id = $1
     AND group_name NOT IN (SELECT group_name FROM agents WHERE id::text = ANY($2))`,
    [environmentId, agentIds],
  );
  return rows.map(({ id }) => id);
}

@Injectable()
export class TrafficComparison {
  /** What some agents served with a release, beside what the others of their groups served meanwhile. */
  async compare(
    tx: Transaction,
    environmentId: string,
    { agentIds, release, since }: StagedAgents,
  ): Promise<{ staged: TrafficStats; rest: TrafficStats }> {
    const selection = { environmentId, ...spanSince(since) };
    const exceptAgents = [...agentIds, ...(await agentsOfOtherGroups(tx, environmentId, agentIds))];
    return {
      staged: statsOf(await tallyCalls(tx, { ...selection, agent: agentIds, release })),
      rest: statsOf(await tallyCalls(tx, { ...selection, exceptAgents })),
    };
  }
}
