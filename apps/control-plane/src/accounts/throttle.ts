import { Injectable } from '@nestjs/common';
import { Database } from '../database/database.js';
import type { GlobalTransaction } from '../database/transaction.js';
import { ApiError } from '../graphql/errors.js';
import { hashToken } from '../secrets/tokens.js';

export interface AttemptLimit {
  key: string;
  attempts: number;
  minutes: number;
}

/** Counts an attempt within `tx`, and throws when it is one too many. */
export async function countAttempt(
  tx: GlobalTransaction,
  { key, attempts, minutes }: AttemptLimit,
  what = 'attempts',
): Promise<void> {
  const [count] = await tx.rows<{ attempts: number; retryAfter: number }>(
    `INSERT INTO throttles AS t VALUES ($1, 1, now() + make_interval(mins => $2))
     ON CONFLICT (key) DO UPDATE SET
       attempts = CASE WHEN t.expires_at > now() THEN t.attempts + 1 ELSE 1 END,
       expires_at = CASE WHEN t.expires_at > now() THEN t.expires_at ELSE excluded.expires_at END
     RETURNING attempts, ceil(extract(epoch FROM expires_at - now()))::integer AS "retryAfter"`,
    [hashToken(key), minutes],
  );
  if (count!.attempts <= attempts) return;
  const { retryAfter } = count!;
  const message = `Too many ${what}. Try again in ${Math.ceil(retryAfter / 60)} min.`;
  throw new ApiError('RATE_LIMITED', message, { retryAfter });
}

export async function forgetAttempts(tx: GlobalTransaction, key: string): Promise<void> {
  await tx.rows('DELETE FROM throttles WHERE key = $1', [hashToken(key)]);
}

/** Counts attempts in the database, so that the limits hold across replicas and restarts. */
@Injectable()
export class Throttle {
  constructor(private readonly db: Database) {}

  /** Counts before the attempt is judged, so that parallel guesses cannot slip past. */
  take(limits: AttemptLimit[]): Promise<void> {
    return this.db.outsideTenants(async (tx) => {
      for (const limit of limits) await countAttempt(tx, limit);
    });
  }

  /** For an attempt that turned out to be honest. */
  giveBack(limits: AttemptLimit[]): Promise<void> {
    return this.db.outsideTenants(async (tx) => {
      for (const { key } of limits) {
        await tx.rows('UPDATE throttles SET attempts = greatest(attempts - 1, 0) WHERE key = $1', [
          hashToken(key),
        ]);
      }
    });
  }
}
