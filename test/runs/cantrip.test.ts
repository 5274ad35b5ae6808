import { expect, test } from 'vitest';
import { cantripRun, cantripSample, MS } from '../support/cantrip.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { derived, postEvents, spansOf, treeOf } from '../support/runs.js';

const daemon = useDaemon({ sources: { cantrip: { model: 'openai/gpt-4o' } } });

test('entities, turns, gates, evaluations and children form one tree', async () => {
  expect(treeOf(await spansOf(cantripSample('t')))).toEqual([
    'agent ent_1 success',
    '  other turn 1 success',
    '    llm_call gpt-4o success',
    '    tool_call call_entity success',
    '      agent ent_2 success',
    '        other turn 1 success',
    '          llm_call gpt-4o success',
    '          other cantrip.bash.eval success',
    '  other turn 2 success',
    '    event cantrip.fold.trigger success',
    '    tool_call read_file error',
    '    event cantrip.redact.hit success',
    '    event cantrip.ward.child_rejected error',
    '    other cantrip.compile_and_load error',
    '    other cantrip.code.eval success',
    '    event cantrip.loom.persist_error error',
    '  event cantrip.ward.truncate success',
  ]);
});

test("the trace has the caller's id, the setting prices it, and the child is a delegation", async () => {
  await postEvents(daemon, cantripSample('http-request-abc'));
  await derived(daemon);
  const { trace, spans } = await daemon.read('http-request-abc');
  expect(trace).toMatchObject({
    external_id: 'http-request-abc',
    status: 'success',
    duration_ms: 2500,
    llm_call_count: 2,
    tool_call_count: 2,
    total_cost: 0.007, // 2000 × $2.50 + 200 × $10
  });
  expect(spans[0]).toMatchObject({ span_type: 'agent', finish_reason: 'truncated' });
  expect((await daemon.get('/v1/delegations')).body.records).toMatchObject([
    { trace_id: trace.id, source_agent_id: 'ent_1', target_agent_id: 'ent_2', status: 'completed', duration_ms: 500 },
  ]);
});

test('without the setting its calls are unpriced, not free', async () => {
  const own = await daemonForTest();
  const id = '0af76519-16cd-43dd-8448-eb211c80319c';
  await postEvents(own, cantripSample(id));
  await derived(own);
  expect(await own.trace(id)).toMatchObject({
    id: id.replaceAll('-', ''),
    total_input_tokens: 2000,
    unpriced_call_count: 2,
  });
});

test('a dotted name is the same event as its list', async () => {
  const events = cantripSample('dotted');
  await postEvents(daemon, events);
  const dotted = events.map((event) => ({ ...event, event: event.event.join('.') }));
  expect(await postEvents(daemon, dotted)).toMatchObject({ stored: 0, duplicates: events.length });
});

test("a later intent is a span of its own, timed from its first turn and not from the process's start", async () => {
  const episode = (duration) => [
    ['turn.start', { turn_number: 1 }],
    ['turn.stop', { turn_number: 1, duration: 100 * MS }],
    ['entity.stop', { reason: 'done', duration }],
  ];
  const spans = await spansOf(cantripRun('t', [['entity.start'], ...episode(300 * MS), ...episode(600 * MS)]));
  const agents = spans.filter((span) => span.type === 'agent');
  expect(agents.map((span) => Number(span.endNs - span.startNs) / MS)).toEqual([300, 200]);
});

test('parallel gates of one name are told apart by their durations', async () => {
  const spans = await spansOf(
    cantripRun('t', [
      ['gate.start', { gate_name: 'fetch' }],
      ['gate.start', { gate_name: 'fetch' }],
      ['gate.stop', { gate_name: 'fetch', is_error: true, duration: 100 * MS }],
      ['gate.stop', { gate_name: 'fetch', is_error: false, duration: 300 * MS }],
    ]),
  );
  expect(treeOf(spans)).toEqual(['agent ent_1 running', '  tool_call fetch success', '  tool_call fetch error']);
});

test('a child that crashes without a stop takes the outcome that its parent saw', async () => {
  const spans = await spansOf(
    cantripRun('t', [
      ['entity.start'],
      ['child.start', { child_depth: 1 }],
      ['entity.start', { entity_id: 'ent_2' }],
      ['child.stop', { child_depth: 1, outcome: 'error' }],
      ['entity.stop', { reason: 'error' }],
    ]),
  );
  expect(treeOf(spans)).toEqual(['agent ent_1 error', '  agent ent_2 error']);
});
