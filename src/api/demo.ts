import { type Static, Type } from '@sinclair/typebox';
import { recordUsage } from '../aggregate/usage-changes.js';
import { Count } from '../server/schema-parts.js';
import { type Client, transaction } from '../store/database.js';
import { lockTotals } from '../store/locks.js';
import { deleteDemoTraces, findDemoTraces, findSharedTraces } from '../store/traces/demo-traces.js';
import { markTraces } from '../store/traces/marks.js';
import { route } from './route.js';

const TIMEOUT_MS = 240_000;

const Answer = Type.Object(
  {
    traces: Count,
    spans: Count,
    delegations: Count,
    kept_traces: Type.Integer({ minimum: 0, description: "Demo traces that stay, because they hold others' spans" }),
  },
  { description: 'What was removed' },
);
export type DemoRemoval = Static<typeof Answer>;

async function removeDemo(client: Client, org: string): Promise<DemoRemoval> {
  const ids = await findDemoTraces(client, org);
  // The aggregator would write back a trace that it had read before it was deleted.
  await lockTotals(client);
  // Locks the traces, so that no span joins one between the look at its spans and its deletion.
  const keys = ids.map((id) => ({ org, id }));
  await markTraces(client, keys, Date.now());
  const shared = await findSharedTraces(client, org, ids);
  const own = ids.filter((id) => !shared.has(id));
  const { contributions, spans, delegations } = await deleteDemoTraces(client, org, own);
  const changes = contributions.map((before) => ({ org, before, after: null }));
  await recordUsage(client, changes);
  return { traces: contributions.length, spans, delegations, kept_traces: shared.size };
}

export const demoRemoval = route('DELETE /v1/demo', {
  access: 'admin',
  tags: ['maintenance'],
  summary: 'Remove the traces that `spanledger demo` sent',
  querystring: Type.Object({}),
  answer: Answer,
  async handler({ caller }, { pools, audit }) {
    const removed = await transaction(pools.tasks, { timeoutMs: TIMEOUT_MS }, (client) =>
      removeDemo(client, caller.org),
    );
    await audit({ caller, action: 'maintenance.remove_demo', resourceType: 'trace', details: removed });
    return removed;
  },
});
