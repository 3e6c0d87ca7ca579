import { Injectable } from '@nestjs/common';
import type { Trial, TrialResult } from '@portico/config';
import { concernsGroup, groupsOfRoute, RequestError, runOnlineTest } from '@portico/protocol';
import { findDraftItem, itemsOfDraft } from '../drafts/draft-rows.js';
import { AgentDirectory, type OnlineAgent } from '../fleet/agent-directory.js';
import { AgentRequests } from '../fleet/link/agent-requests.js';
import {
  badInput,
  conflict,
  Database,
  forbidden,
  given,
  notFound,
  paginate,
  parseInput,
  type EnvironmentContext,
  type Page,
  type Transaction,
} from '../platform.js';
import { Contents } from '../releases/items/contents.js';
import { documentForAgents } from '../releases/items/document.js';
import { nameOf, type ItemKey } from '../releases/items/item-key.js';
import { refuseErrors, toItemProblem } from '../releases/items/item-problem.js';
import { isSecret } from '../releases/items/item-secrets.js';
import { itemsUnderTest } from './items-under-test.js';
import { testInputSchema, type OnlineTestInput, type OnlineTestsArgs } from './online-test.args.js';
import { OnlineTest } from './online-test.entity.js';

/** A little more than the agent gives a test. */
const ANSWER_WITHIN_MS = 75_000;
const KEPT_PER_ITEM = 50;
const KEPT_PER_ENVIRONMENT = 1000;

/** A test runs what nobody has reviewed, with the environment's secrets, in its network. */
function requireTrust(ctx: EnvironmentContext): void {
  const { name, requiredApprovals } = ctx.environment;
  if (requiredApprovals === 0 || ctx.can('MANAGE_AGENTS')) return;
  throw forbidden(
    `Changes in ${name} need review, so testing a draft there needs the MANAGE_AGENTS permission.`,
    { permissions: ['MANAGE_AGENTS'] },
  );
}

function chooseAgent(online: OnlineAgent[], wanted: string | undefined, groups: string[]) {
  const agent = online.find(({ id, group }) =>
    wanted ? id === wanted : concernsGroup(groups, group),
  );
  if (agent) return agent;
  throw conflict(wanted ? 'That agent is not online.' : 'No agent that serves this is online.');
}

async function trimHistory(tx: Transaction, environmentId: string): Promise<void> {
  await tx.rows(
    `DELETE FROM online_tests WHERE id IN (SELECT id FROM (
       SELECT id, row_number() OVER (ORDER BY created_at DESC) AS overall,
         row_number() OVER (PARTITION BY kind, item_id ORDER BY created_at DESC) AS of_item
       FROM online_tests WHERE environment_id = $1
     ) ranked WHERE overall > ${KEPT_PER_ENVIRONMENT} OR of_item > ${KEPT_PER_ITEM})`,
    [environmentId],
  );
}

@Injectable()
export class OnlineTestsService {
  constructor(
    private readonly db: Database,
    private readonly contents: Contents,
    private readonly directory: AgentDirectory,
    private readonly requests: AgentRequests,
  ) {}

  list(ctx: EnvironmentContext, args: OnlineTestsArgs): Promise<Page<OnlineTest>> {
    const { kind, itemId } = args;
    return this.db.inTenant(ctx, (tx) => {
      const tests = tx.manager.createQueryBuilder(OnlineTest, 'test');
      tests.where({ environmentId: ctx.environment.id, ...given({ kind, itemId }) });
      return paginate(tests, args, { by: ['test.createdAt', 'test.id'], descending: true });
    });
  }

  async find(ctx: EnvironmentContext, id: string): Promise<OnlineTest> {
    const test = await this.db.inTenant(ctx, (tx) =>
      tx.manager.findOneBy(OnlineTest, { environmentId: ctx.environment.id, id }),
    );
    if (!test) throw notFound('online test with that id');
    return test;
  }

  resultOf(ctx: EnvironmentContext, id: string): Promise<TrialResult | undefined> {
    return ctx.batch('OnlineTest.result', id, async (ids) => {
      const rows = await this.db.inTenant(ctx, (tx) =>
        tx.rows<{ id: string; result: TrialResult }>(
          'SELECT id, result FROM online_tests WHERE id = ANY($1)',
          [ids],
        ),
      );
      return new Map(rows.map((row) => [row.id, row.result]));
    });
  }

  async run(ctx: EnvironmentContext, input: OnlineTestInput): Promise<OnlineTest> {
    requireTrust(ctx);
    const { environment } = ctx;
    const { agentId, method, ...call } = parseInput(testInputSchema, given(input));
    const { kind, id: itemId, appId } = call;
    const { agent, ...config } = await this.db.inTenant(ctx, async (tx) => {
      const { groups, ...prepared } = await this.prepare(tx, environment.id, call);
      const chosen = chooseAgent(await this.directory.online(tx, environment.id), agentId, groups);
      // Before the call, which has its effects whether or not a result comes back.
      const after = { agent: chosen.name, appId };
      await tx.audit({
        action: `${kind}.test`,
        target: { type: kind, id: itemId },
        environment,
        after,
      });
      return { ...prepared, agent: chosen };
    });
    const trial = { ...call, ...config, method: method ?? (call.body ? 'POST' : 'GET') };
    const result = await this.ask(ctx, agent, trial);
    return this.db.inTenant(ctx, async (tx) => {
      const test = Object.assign(new OnlineTest(), {
        environmentId: environment.id,
        kind,
        itemId,
        appId,
        agentName: agent.name,
        runBy: ctx.actor.name,
        status: result.response.status,
        durationMs: result.durationMs,
        result,
      });
      await tx.manager.save(test);
      await trimHistory(tx, environment.id);
      return test;
    });
  }

  private async prepare(tx: Transaction, environmentId: string, key: ItemKey) {
    // An offline item is not among those that would go live, but is tried before it comes back.
    const tested = await findDraftItem(tx, environmentId, key);
    const versions = [...(await itemsOfDraft(tx, environmentId)), ...(tested ? [tested] : [])];
    const draft = this.contents.open(await this.contents.of(tx, versions));
    const items = itemsUnderTest(draft, key);
    const { document, problems } = documentForAgents(items);
    refuseErrors(
      `The ${nameOf(key)} cannot run`,
      problems.map((each) => toItemProblem(each, document)),
    );
    const route = draft.find(
      ({ kind, id }) => kind === 'route' && kind === key.kind && id === key.id,
    );
    const secrets = items.filter(isSecret).flatMap(({ value }) => secretTexts(value.value));
    return { document, secrets, groups: groupsOfRoute(route?.value) };
  }

  private async ask(ctx: EnvironmentContext, agent: OnlineAgent, trial: Trial) {
    const to = { tenantId: ctx.tenantId, environmentId: ctx.environment.id, agentId: agent.id };
    try {
      return (await this.requests.ask(to, runOnlineTest, trial, ANSWER_WITHIN_MS)).result;
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      const refuse = error.code === 'failed' ? badInput : conflict;
      throw refuse(`The agent "${agent.name}" could not run the test: ${error.message}`);
    }
  }
}

function secretTexts(value: unknown): string[] {
  return typeof value === 'object' && value
    ? Object.values(value).flatMap(secretTexts)
    : [String(value)];
}
