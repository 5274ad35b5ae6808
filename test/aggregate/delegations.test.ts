import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { delegations, nativeSpan, nativeStub } from '../support/native.js';
import { cantrip, sendEvents } from '../support/observe.js';
import { nanos, newTraceId, request, span, spanId } from '../support/otlp.js';
import { derived } from '../support/runs.js';
import { TOOL } from '../support/usage.js';

const daemon = useDaemon();
const at = Date.now() - 60_000;
const pairsOf = (records) => records.map((record) => `${record.source_agent_id} > ${record.target_agent_id}`).sort();

const SPELLINGS = {
  'gen_ai.agent.id': (name) => ({ 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.id': name }),
  'gen_ai.agent.name': (name) => ({ 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.name': name }),
  'their span names': () => ({ 'openinference.span.kind': 'AGENT' }),
};

test.each(Object.keys(SPELLINGS))(
  'agents known by %s delegate to those beneath them, in any batching',
  async (spelling) => {
    const agent = (id, name, more) => span(id, { id: name, at, attributes: SPELLINGS[spelling](name), ...more });
    const spansOf = (id) => [
      agent(id, 'lead', { ms: 900 }),
      agent(id, 'lead', { id: 'again', name: 'lead', parent: 'lead', ms: 800 }),
      span(id, { id: 'tool', parent: 'again', at, attributes: TOOL }),
      agent(id, 'writer', { parent: 'tool', at: at + 1, ms: 500 }),
      agent(id, 'editor', { parent: 'writer', at: at + 2, ms: 600, status: { code: 2, message: 'too long' } }),
    ];
    const [whole, piecemeal] = [newTraceId(), newTraceId()];
    await daemon.export(request(spansOf(whole)));
    for (const each of spansOf(piecemeal).toReversed()) await daemon.export(request([each]));
    await daemon.export(request(spansOf(piecemeal)));
    for (const trace_id of [whole, piecemeal]) {
      expect(await delegations(daemon, { trace_id })).toMatchObject(
        [
          { source_agent_id: 'writer', target_agent_id: 'editor', status: 'failed', error: 'too long', mode: 'async' },
          { source_agent_id: 'lead', target_agent_id: 'writer', status: 'completed', duration_ms: 500, mode: 'sync' },
        ].map((record) => ({ ...record, origin: 'spans', trace_id, span_id: spanId(record.target_agent_id) })),
      );
    }
  },
);

test('a record follows its span from running to finished, and keeps what capture keeps', async () => {
  const stub = nativeStub(daemon);
  const agent = (name, more) => nativeSpan('live', name, { type: 'agent', at, ms: null, ...more });
  const writer = { parent_span_id: 'lead', input: 'Write it' };
  await stub.EmitSpans({ spans: [agent('lead'), agent('writer', writer), agent('editor', { ...writer, at: at - 1 })] });
  const running = await delegations(daemon, { trace_id: 'live' });
  expect(running).toMatchObject(Array(2).fill({ status: 'running', completed_at: null }));
  await stub.EmitSpans({ spans: [agent('writer', { ...writer, ms: 70, output: 'é'.repeat(600) })] });
  await stub.FinishTrace({ trace_id: 'live', status: 'STATUS_CANCELLED' });
  expect(await delegations(daemon, { trace_id: 'live' })).toMatchObject([
    { id: running[0].id, status: 'completed', duration_ms: 70, task: null, result: 'é'.repeat(500) },
    { target_agent_id: 'editor', status: 'cancelled' },
  ]);
});

test("a child trace's record is found from either trace, and leads to both", async () => {
  const stub = nativeStub(daemon);
  const attributes = { 'spanledger.delegated_by': { string_value: 'lead' } };
  await stub.EmitSpans({ spans: [nativeSpan('below', 'root', { type: 'agent', attributes })] });
  const child = await stub.CreateTrace({ trace_id: 'below', parent_trace_id: 'above', agent_id: 'writer' });
  const parent = await stub.CreateTrace({ trace_id: 'above', agent_id: 'lead' });
  for (const trace_id of ['above', 'below']) {
    expect(await delegations(daemon, { trace_id })).toMatchObject([
      { source_agent_id: 'lead', target_agent_id: 'writer', trace_id: parent.trace_id, child_trace_id: child.trace_id },
    ]);
  }
});

test.each([
  ['names its span', { span_id: 'second' }],
  ['is nearest in time', { completed_time_unix_nano: nanos(at + 5100) }],
])('a record that %s stands in for the one that its span gives, and for no other', async (trace_id, link) => {
  const stub = nativeStub(daemon);
  const writer = (id, start) =>
    nativeSpan(trace_id, id, { type: 'agent', agent_id: 'writer', parent_span_id: 'lead', at: start, output: id });
  const delegation = { trace_id, source_agent_id: 'lead', target_agent_id: 'writer', result: 'recorded', ...link };
  await stub.RecordDelegation({ delegation });
  const lead = nativeSpan(trace_id, 'lead', { type: 'agent', at, ms: 9000 });
  await stub.EmitSpans({ spans: [lead, writer('first', at), writer('second', at + 5000)] });
  expect((await delegations(daemon, { trace_id })).map(({ result }) => result)).toEqual(['recorded', 'first']);
});

test("a Cantrip entity's child is a delegation", async () => {
  const trace_id = newTraceId();
  const events = [
    ['entity.start', {}],
    ['child.start', { child_depth: 1 }],
    ['entity.start', { entity_id: 'ent_2' }],
    ['entity.stop', { entity_id: 'ent_2', reason: 'done' }],
    ['child.stop', { child_depth: 1, outcome: 'ok' }],
    ['entity.stop', { reason: 'done' }],
  ].map(([name, fields], index) => cantrip(name, { ...fields, trace_id }, at + index * 10));
  await sendEvents(daemon, events);
  await derived(daemon);
  expect(pairsOf(await delegations(daemon, { trace_id, status: 'completed' }))).toEqual(['ent_1 > ent_2']);
});
