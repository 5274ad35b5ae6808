import { expect, test } from 'vitest';
import { arkloopSample } from '../support/arkloop.js';
import { useDaemon } from '../support/daemon.js';
import { postEvents, tracesOfRun } from '../support/runs.js';

const daemon = useDaemon({ sources: { cantrip: { model: 'openai/gpt-4o' } } });

test('a trace grows with its run, and is priced and totalled like any other', async () => {
  const events = arkloopSample('growing');
  await postEvents(daemon, events.slice(0, 3));
  expect(await tracesOfRun(daemon, 'growing')).toMatchObject([{ trace: { span_count: 2, total_cost: 0 } }]);
  expect(await postEvents(daemon, events)).toMatchObject({ stored: 10, duplicates: 3 });
  const [{ trace }] = await tracesOfRun(daemon, 'growing');
  expect(trace).toMatchObject({
    external_id: 'growing',
    status: 'success',
    incomplete: false,
    session_key: 'thread-1',
    llm_call_count: 2,
    tool_call_count: 2,
    error_count: 1,
    total_input_tokens: 3000,
    total_cost: 0.0105, // 3000 × $2.50 + 300 × $10
    output_preview: 'It is clear.',
  });
});
