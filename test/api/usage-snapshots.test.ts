import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { newTraceId, request, span } from '../support/otlp.js';
import { agentRun, call, day, embedding, PRICES, rolledUp, sendRuns, TOOL, usage } from '../support/usage.js';

const daemon = useDaemon(PRICES);

async function snapshots(query) {
  await daemon.settled();
  await rolledUp(daemon);
  return (await usage(daemon, 'snapshots', query)).rows;
}

test('an hour has a totals row for each agent, and a detail row for each of its models', async () => {
  const counts = { memory_docs: 1, memory_chunks: 2, kg_entities: 3, kg_relations: 4 };
  await daemon.database.query(
    `INSERT INTO agent_counts (org, agent_id, reported_at, ${Object.keys(counts)})
     VALUES ('default', 'helper', '2025-03-03T09:30Z', ${Object.values(counts)})`,
  );
  const rich = call('small', {
    'gen_ai.usage.cache_read.input_tokens': 400,
    'gen_ai.usage.cache_creation.input_tokens': 100,
    'gen_ai.usage.reasoning.output_tokens': 30,
  });
  await sendRuns(
    daemon,
    { at: '2025-03-03T09:00:00Z', user: 'u1', ms: 1000, steps: [rich, TOOL, TOOL, embedding()] },
    { at: '2025-03-03T09:20:00Z', user: 'u1', ms: 2000, failed: true, steps: [call('large')] },
    { at: '2025-03-03T09:59:59Z', user: 'u2', ms: 6000, steps: [call('large')] },
  );
  const hour = { bucket_hour: '2025-03-03T09:00:00.000Z', agent_id: 'helper', channel: null };
  const richTokens = { cache_read_tokens: 400, cache_create_tokens: 100, thinking_tokens: 30, cache_saving: 0.0003 };
  const detail = { ...hour, provider: 'openai', request_count: 0, unique_users: 0, memory_docs: null };
  expect(await snapshots(day('2025-03-03'))).toMatchObject([
    {
      ...{ ...hour, provider: '', model: '', ...richTokens, ...counts },
      ...{ request_count: 3, error_count: 1, unique_users: 2, tool_call_count: 2, avg_duration_ms: 3000 },
      ...{ llm_call_count: 3, input_tokens: 3000, output_tokens: 300, total_cost: 0.0627, embedding_cost: 0.0005 },
    },
    { ...detail, model: 'large', llm_call_count: 2, input_tokens: 2000, output_tokens: 200, total_cost: 0.06 },
    // 500 × $2 + 400 × $1 + 100 × $3 + 100 × $10 a million
    { ...detail, model: 'small', llm_call_count: 1, ...richTokens, total_cost: 0.0027 },
  ]);
  expect((await usage(daemon, 'timeseries', day('2025-03-03'))).points).toMatchObject([counts]);
});

test('a request belongs to the hour of its start, and a late call to its own hour', async () => {
  const id = newTraceId();
  await sendRuns(daemon, { id, at: '2025-03-04T09:59:00Z' });
  expect(await snapshots(day('2025-03-04'))).toHaveLength(2);
  const late = (name, at) => span(id, { id: name, parent: 'root', at, attributes: call('large') });
  await daemon.export(request([late('a', '2025-03-04T09:59:30Z'), late('b', '2025-03-04T10:01:00Z')]));
  expect((await snapshots(day('2025-03-04'))).filter((row) => row.model === '')).toMatchObject([
    { bucket_hour: '2025-03-04T09:00:00.000Z', request_count: 1, total_cost: 0.033 },
    { bucket_hour: '2025-03-04T10:00:00.000Z', request_count: 0, total_cost: 0.03 },
  ]);
});

test('calls move to their agent and user when the root arrives', async () => {
  const [root, step] = agentRun({ at: '2025-03-05T09:00:00Z', user: 'u1' });
  await daemon.export(request([step]));
  expect(await snapshots(day('2025-03-05'))).toMatchObject([{ agent_id: null }, { agent_id: null }]);
  await daemon.export(request([root]));
  expect(await snapshots(day('2025-03-05'))).toMatchObject([
    { agent_id: 'helper', unique_users: 1, request_count: 1 },
    { agent_id: 'helper', total_cost: 0.003 },
  ]);
});

test('a new price on a stored span corrects its hour', async () => {
  const id = newTraceId();
  await sendRuns(daemon, { id, at: '2025-03-06T09:00:00Z', steps: [call('home-made')] });
  expect((await snapshots(day('2025-03-06')))[0]).toMatchObject({ total_cost: 0, unpriced_call_count: 1 });
  await daemon.database.query(`
    UPDATE spans SET total_cost = 0.5, cost_source = 'reported' WHERE trace_id = '${id}' AND model IS NOT NULL;
    INSERT INTO trace_marks SELECT id, org, trace_day, revision + 1, revision + 1, now(), NULL, now() FROM traces WHERE id = '${id}'`);
  expect((await snapshots(day('2025-03-06')))[0]).toMatchObject({ total_cost: 0.5, unpriced_call_count: 0 });
  expect(await usage(daemon, 'unpriced', day('2025-03-06'))).toEqual({ models: [] });
});

test('a call without a provider or model is a detail row, and never a second totals row', async () => {
  const nameless = { 'gen_ai.operation.name': 'chat', 'gen_ai.usage.input_tokens': 7 };
  await sendRuns(daemon, { at: '2025-03-07T09:00:00Z', steps: [nameless] });
  expect(await snapshots(day('2025-03-07'))).toMatchObject([
    { provider: '', model: '', input_tokens: 7, request_count: 1 },
    { provider: 'unknown', model: 'unknown', input_tokens: 7, request_count: 0 },
  ]);
  const { rows } = await usage(daemon, 'breakdown', { ...day('2025-03-07'), group_by: 'model' });
  expect(rows).toMatchObject([{ key: null, input_tokens: 7, request_count: 0 }]);
});
