import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useDaemon } from '../../support/daemon.js';
import { delegations, MODEL_CALL, nativeSpan, nativeStub, settledTrace } from '../../support/native.js';
import { nanos } from '../../support/otlp.js';

const daemon = useDaemon();
const at = Date.now() - 60_000;

/** A cancelled run, as `[method, request]`. Its spans and its record are sent as running and as finished. */
function callsOf(trace_id) {
  const spans = [
    nativeSpan(trace_id, 'root', { type: 'agent', at, ms: 900 }),
    nativeSpan(trace_id, 'call', { ...MODEL_CALL, at: at + 1, parent_span_id: 'root' }),
    nativeSpan(trace_id, 'writer', { type: 'agent', at: at + 2, parent_span_id: 'root', output: 'Written' }),
  ];
  const running = spans.map((span) => ({ ...span, end_time_unix_nano: 0, usage: null, output: '' }));
  const record = { id: trace_id, trace_id, source_agent_id: 'lead', target_agent_id: 'editor' };
  return [
    ['CreateTrace', { trace_id, name: 'run', agent_id: 'lead', user_id: 'u1', start_time_unix_nano: nanos(at) }],
    ...[...running, ...spans].map((span) => ['EmitSpans', { spans: [span] }]),
    ['FinishTrace', { trace_id, status: 'STATUS_CANCELLED', end_time_unix_nano: nanos(at + 1000) }],
    ['RecordDelegation', { delegation: { ...record, status: 'DELEGATION_STATUS_RUNNING' } }],
    ['RecordDelegation', { delegation: { ...record, result: 'Edited' } }],
    ['RecordDelegation', { delegation: { ...record, id: '', target_agent_id: 'mailer', error: 'no address' } }],
  ];
}

test('calls in any order, repeated and at once, leave the same trace and the same delegations', async () => {
  const stub = nativeStub(daemon);
  const each = callsOf('').map((_, index) => index);
  const schedule = fc.record({
    order: fc
      .array(fc.constantFrom(...each), { maxLength: 6 })
      .chain((repeats) => fc.shuffledSubarray([...each, ...repeats], { minLength: each.length + repeats.length })),
    atOnce: fc.integer({ min: 1, max: 4 }),
  });
  const schedules = fc.sample(schedule, { seed: 5, numRuns: 25 });
  async function play({ order, atOnce }, run) {
    const calls = callsOf(`run ${run}`);
    for (let start = 0; start < order.length; start += atOnce) {
      const group = order.slice(start, start + atOnce).map((index) => calls[index]);
      await Promise.all(group.map(([method, request]) => stub[method](request)));
    }
  }
  await Promise.all(schedules.map(play));

  for (const [run, played] of schedules.entries()) {
    const { trace, spans } = await settledTrace(daemon, `run ${run}`);
    const records = await delegations(daemon, { trace_id: `run ${run}` });
    records.sort((a, b) => a.target_agent_id.localeCompare(b.target_agent_id));
    const from = { source_agent_id: 'lead', user_id: 'u1' };
    expect({ trace, spans, records }, JSON.stringify(played)).toMatchObject({
      trace: { name: 'run', status: 'cancelled', user_id: 'u1', duration_ms: 1000, span_count: 3, total_cost: 0.0035 },
      spans: ['root', 'call', 'writer'].map((name) => ({ name, status: 'success' })),
      records: [
        { ...from, target_agent_id: 'editor', status: 'completed', result: 'Edited' },
        { ...from, target_agent_id: 'mailer', status: 'failed' },
        { ...from, target_agent_id: 'writer', status: 'completed', result: 'Written' },
      ],
    });
  }
});
