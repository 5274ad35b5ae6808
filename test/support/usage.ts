import { expect, onTestFinished, vi } from 'vitest';
import { createLogger } from '../../src/runtime/logger.js';
import { openPool } from '../../src/store/database.js';
import { chat, newTraceId, request, span } from './otlp.js';

/** Dollars a million tokens. A call of 1,000 in and 100 out costs $0.003 with `small` and $0.03 with `large`. */
export const PRICES = {
  pricing: {
    models: {
      small: { input_per_million: 2, output_per_million: 10, cache_read_per_million: 1, cache_create_per_million: 3 },
      large: { input_per_million: 20, output_per_million: 100 },
      vectors: { input_per_million: 1, output_per_million: 0 },
    },
  },
};

export const call = (model = 'small', more = {}) => chat({ 'gen_ai.request.model': model, ...more });

export const embedding = (model = 'vectors') => ({
  'gen_ai.operation.name': 'embeddings',
  'gen_ai.provider.name': 'openai',
  'gen_ai.request.model': model,
  'gen_ai.usage.input_tokens': 500,
});

export const TOOL = { 'gen_ai.operation.name': 'execute_tool', 'gen_ai.tool.name': 'search' };

/** An agent's span, and beneath it one span for each of `steps`, which are attributes. */
export function agentRun({ id = newTraceId(), at, ms = 1000, agent = 'helper', user, failed, steps = [call()] }) {
  const attributes = {
    'gen_ai.operation.name': 'invoke_agent',
    'gen_ai.agent.id': agent,
    ...(user && { 'user.id': user }),
  };
  return [
    span(id, { at, ms, attributes, status: { code: failed ? 2 : 1 } }),
    ...steps.map((step, index) => span(id, { id: `step${index}`, parent: 'root', at, ms: 0, attributes: step })),
  ];
}

export const sendRuns = (daemon, ...runs) => daemon.export(request(runs.flatMap(agentRun)));

export async function usage(daemon, route, parameters = {}) {
  const { status, body } = await daemon.get(`/v1/usage/${route}?${new URLSearchParams(parameters)}`);
  expect(status, JSON.stringify(body)).toBe(200);
  return body;
}

/** The range of one UTC day. */
export const day = (date) => ({ from: date, to: new Date(Date.parse(date) + 86_400_000).toISOString() });

/** Waits until the journal is folded and every hour that is due is built. */
export function rolledUp({ database }) {
  const waiting = `SELECT org FROM usage_journal
    UNION ALL SELECT org FROM usage_stale_hours WHERE bucket_hour < now() - interval '66 minutes'`;
  return vi.waitFor(async () => expect(await database.query(waiting)).toEqual([]), { timeout: 30_000 });
}

export function poolForTest(database, size = 2) {
  const pool = openPool(
    { connection: { connectionString: database.url } },
    size,
    createLogger({ level: 'error', env: 'test' }),
  );
  onTestFinished(() => pool.end());
  return pool;
}
