import { Injectable } from '@nestjs/common';
import { MAX_PAGE_SIZE } from '../graphql/paging.js';
import { badInput, Database, type EnvironmentContext, type Transaction } from '../platform.js';
import { rankGroups, statsOf, tallyCalls, type Tally } from './tallies.js';
import { resolveWindow, type TimeWindow } from './time-window.js';
import type { Selection } from './traffic-source.js';
import type {
  TrafficArgs,
  TrafficBreakdownArgs,
  TrafficGroup,
  TrafficPoint,
  TrafficSeries,
} from './traffic.types.js';

/** Groups times steps, in a breakdown that asks for each group's points. */
const MAX_GROUP_POINTS = 31_000;

const dateOf = (seconds: number) => new Date(seconds * 1000);

function only(value: string | number | null | undefined): string[] | undefined {
  return value === null || value === undefined ? undefined : [String(value)];
}

function selectionOf(ctx: EnvironmentContext, args: TrafficArgs): Selection & TimeWindow {
  const { routeId, appId, agentId, status, statusClass, refusal } = args.filter ?? {};
  if (typeof statusClass === 'number' && (statusClass < 0 || statusClass > 9)) {
    throw badInput(
      `A status class is one digit, such as 5 for 5xx, not ${statusClass}.`,
      'statusClass',
    );
  }
  return {
    ...resolveWindow(args),
    environmentId: ctx.environment.id,
    route: only(routeId),
    app: only(appId),
    agent: only(agentId),
    status: only(status),
    statusClass: statusClass ?? undefined,
    refusal: only(refusal),
  };
}

function pointsOf(tallies: readonly Tally[], { from, to, step }: TimeWindow): TrafficPoint[] {
  const byTime = new Map(tallies.map((tally) => [tally.time, [tally]]));
  return Array.from({ length: (to - from) / step }, (_, index) => {
    const time = from + index * step;
    return { time: dateOf(time), ...statsOf(byTime.get(time) ?? []) };
  });
}

async function agentNames(tx: Transaction, ids: string[]): Promise<Map<string, string>> {
  const rows = await tx.rows<{ id: string; name: string }>(
    'SELECT id, name FROM agents WHERE id = ANY($1)',
    [ids],
  );
  return new Map(rows.map(({ id, name }) => [id, name]));
}

@Injectable()
export class TrafficService {
  constructor(private readonly db: Database) {}

  async series(ctx: EnvironmentContext, args: TrafficArgs): Promise<TrafficSeries> {
    const selection = selectionOf(ctx, args);
    const tallies = await this.db.inTenant(ctx, (tx) => tallyCalls(tx, selection));
    return {
      from: dateOf(selection.from),
      to: dateOf(selection.to),
      stepSeconds: selection.step,
      total: statsOf(tallies),
      points: pointsOf(tallies, selection),
    };
  }

  breakdown(ctx: EnvironmentContext, args: TrafficBreakdownArgs): Promise<TrafficGroup[]> {
    const { by, orderBy: ranking, limit } = args;
    if (limit < 1 || limit > MAX_PAGE_SIZE) {
      throw badInput(`The limit is 1 to ${MAX_PAGE_SIZE} groups, not ${limit}.`, 'limit');
    }
    const window = selectionOf(ctx, args);
    return this.db.inTenant(ctx, async (tx) => {
      const keys = await rankGroups(tx, { ...window, step: undefined }, { by, ranking, limit });
      const top = { ...window, [by]: keys };
      const totals = await tallyCalls(tx, { ...top, step: undefined }, by);
      const labels = by === 'agent' ? await agentNames(tx, keys) : undefined;
      let overTime: Promise<Tally[]> | undefined;
      const loadPoints = async (key: string) => {
        if ((keys.length * (window.to - window.from)) / window.step > MAX_GROUP_POINTS) {
          throw badInput(`That makes more than ${MAX_GROUP_POINTS} points. Ask for fewer groups.`);
        }
        overTime ??= this.db.inTenant(ctx, (later) => tallyCalls(later, top, by));
        const own = (await overTime).filter((tally) => tally.key === key);
        return pointsOf(own, window);
      };
      return keys.map((key) => ({
        ...statsOf(totals.filter((tally) => tally.key === key)),
        key,
        label: labels?.get(key) ?? key,
        loadPoints: () => loadPoints(key),
      }));
    });
  }
}
