import {
  appSchema,
  CONFIG_FORMAT,
  isRecord,
  substituteVariables,
  type Problem,
} from '@portico/config';
import { checkConfig } from '@portico/gateway';
import type { Apps, EnvironmentContext, Transaction } from '../platform.js';
import { mapInSlices } from '../quotas/share-the-loop.js';

export type NewApp = Parameters<Apps['create']>[2] & { appId: string };

const idOf = (entry: unknown) => (isRecord(entry) ? String(entry.id) : '');
const warning = (message: string): Problem => ({ severity: 'warning', path: ['apps'], message });

/** Only a key may use a variable, because only a key is never shown afterwards. */
function withKeysFilled(apps: unknown[], variables: ReadonlyMap<string, string>) {
  const keys = { apps: apps.map((app) => ({ secrets: isRecord(app) ? app.secrets : undefined })) };
  const { document, problems } = substituteVariables(keys, (name) => variables.get(name));
  const filled = (document as typeof keys).apps;
  return {
    apps: apps.map((app, index) => (isRecord(app) ? { ...app, ...filled[index] } : app)),
    problems,
  };
}

/**
 * The apps of a file that the environment has never had. Others are left alone, so that applying
 * an old file cannot revive a revoked key or a deleted app.
 */
export async function newAppsOf(
  tx: Transaction,
  ctx: EnvironmentContext,
  written: unknown[],
  variables: ReadonlyMap<string, string>,
): Promise<{ apps: NewApp[]; problems: Problem[] }> {
  const rows = await tx.rows<{ id: string }>(
    'SELECT app_id AS id FROM credential_changes WHERE environment_id = $1 AND app_id = ANY($2)',
    [ctx.environment.id, written.map(idOf)],
  );
  const known = new Set(rows.map(({ id }) => id));
  const some = [...known].slice(0, 3).join(', ') + (known.size > 3 ? ', …' : '');
  const notes =
    known.size > 0
      ? [warning(`APPIDs that exist or were deleted are left as they are (${some})`)]
      : [];
  const places = [...written.keys()].filter((index) => !known.has(idOf(written[index])));
  if (places.length === 0) return { apps: [], problems: notes };
  if (!ctx.can('MANAGE_APPS')) {
    const leftOut = warning("the file's new APPIDs are left out: creating them needs MANAGE_APPS");
    return { apps: [], problems: [...notes, leftOut] };
  }

  const filled = withKeysFilled(
    places.map((index) => written[index]),
    variables,
  );
  const parsed = await mapInSlices(filled.apps, (app) => appSchema.safeParse(app).data);
  // A custom app's check is a plugin's, which only the agents have.
  const checkable = filled.apps.map((app, index) =>
    isRecord(app) && parsed[index]?.auth === 'custom'
      ? { ...app, auth: 'none', check: undefined }
      : app,
  );
  const checked = await checkConfig(
    { portico: CONFIG_FORMAT, apps: checkable },
    { origin: 'file' },
  );
  const problems = [...filled.problems, ...checked.problems].map((problem) => ({
    ...problem,
    path: problem.path.map((part, depth) => (depth === 1 ? places[Number(part)]! : part)),
  }));
  const apps = await mapInSlices(
    parsed.filter((app) => app !== undefined),
    ({ id, ...settings }) => ({ appId: id, ...settings }),
  );
  return { apps, problems: [...notes, ...problems] };
}
