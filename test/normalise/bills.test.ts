import { expect, test } from 'vitest';
import { useDaemon } from '../support/daemon.js';
import { BILLS } from './bills.js';
import { call, json, sendSpan, sendTrace, usage } from './one-span.js';

const daemon = useDaemon({
  dialect: {
    attributes: {
      'acme.*.engine': 'model',
      'acme.*.tokens.in': 'input_tokens',
      'acme.units.*': 'unit',
      'acme.tenant.*': 'user_id',
      'acme.tenant.chat': 'session_key',
      'acme.*.memo': 'content',
    },
  },
});

test.each(BILLS)('%s is billed as the provider would', async (_, attributes, expected, fields) => {
  const span = await sendSpan(daemon, attributes, fields);
  expect(span).toMatchObject(expected);
  expect(Object.keys(span.cost_breakdown ?? {})).toEqual(expect.arrayContaining(Object.keys(span.units)));
});

test('a reprice changes none of these, though the replies are withheld', async () => {
  const before = [];
  for (const [, attributes, , fields] of BILLS) before.push(await sendSpan(daemon, attributes, fields));
  const answer = await fetch(`${daemon.url}/v1/maintenance/reprice`, { method: 'POST' });
  expect(await answer.text()).toContain('"result"');
  for (const span of before) expect(await daemon.spans(span.trace_id)).toEqual([span]);
}, 60_000);

test('a reply of any shape is read without costing the span its counts', async () => {
  const odd = [{ toString: 1, valueOf: 1 }, [[]], -1, 'x', null];
  const attributes = (value) => ({
    ...call('openai', 'gpt-4o', usage({ input_tokens: 1000, output_tokens: 100 })),
    'spanledger.billing': json({ advisors: value, caveats: [value], region: value }),
    'output.value': json({
      output: [{ type: value }, { type: 'server_tool_call', name: value }, value],
      usage: {
        ...{ input_tokens: 1000, cost: value, service_tier: value, prompt_tokens_details: [{ modality: value }] },
        iterations: [{ type: 'advisor_message', model: value }, value],
      },
    }),
  });
  for (const value of odd) expect(await sendSpan(daemon, attributes(value))).toMatchObject({ total_cost: 0.0035 });
});

test.each([
  [{ 'microsoft.session.id': 's1', 'gen_ai.request.user': 'u1' }],
  [{ 'openinference.span.kind': 'CHAIN', metadata: json({ user_id: 'u1', thread_id: 's1' }) }],
  ...['gen_ai.user', 'bifrost.user.id', 'portkey.metadata._user', 'vercel.ai_gateway.user.id'].map((key) => [
    { [key]: 'u1', 'session.id': 's1' },
  ]),
  [{ 'mastra.metadata.userId': 'u1', 'mastra.metadata.sessionId': 's1' }],
  [{ 'ai.settings.context.userId': 'u1', 'ai.settings.context.sessionId': 's1' }],
  [{ 'lmnr.association.properties.user_id': 'u1', 'lmnr.association.properties.session_id': 's1' }],
  [{ userId: 'u1', thread_id: '7', 'acme.metadata.threadId': 's1' }],
])('%j names a user and a session', async (attributes) => {
  expect((await sendTrace(daemon, [{ attributes }])).trace).toMatchObject({ user_id: 'u1', session_key: 's1' });
});

test.each([
  [
    {
      'rate_limit.tokens': 50,
      'auth.token.count': 3,
      max_tokens: 500,
      'user.tier': 'priority',
      'http.session.id': 'h1',
    },
  ],
  [{ 'db.context.user_id': 'postgres', 'messaging.metadata.session_id': 'q1', 'context.thread_id': '7' }],
  [{ 'db.system.name': 'postgresql', 'gen_ai.request.model': 'gpt-4o', 'quota.usage.input_tokens': 50_000 }],
  [{ 'llm.model': 'gpt-4o', service_tier: 'flex' }],
])('%j is an ordinary span', async (attributes) => {
  const { trace, spans } = await sendTrace(daemon, [{ attributes }]);
  expect(trace).toMatchObject({ user_id: null, session_key: null, llm_call_count: 0, total_input_tokens: 0 });
  expect(spans[0].service_tier).toBeNull();
});

test("a voice agent's turns and set-up, a moderation and polling for a video are no model calls", async () => {
  const named = ['user_turn', 'eou_detection', 'tts_stream_adapter'].map((id) => ({
    id,
    attributes: { 'gen_ai.request.model': 'nova-3' },
  }));
  const operations = ['llm_setup', 'moderation', 'create_batch', 'chat'].map((id) => ({
    id,
    attributes: call('openai', 'gpt-4o', { 'gen_ai.operation.name': id }),
  }));
  const poll = { id: 'poll', name: 'video.retrieve sora-2', attributes: call('openai', 'sora-2') };
  const { trace } = await sendTrace(daemon, [...named, ...operations, poll], { scope: 'livekit-agents' });
  expect(trace).toMatchObject({ span_count: 8, llm_call_count: 1 });
});

test.each([
  [
    { 'vercel.ai_gateway.generation.id': 'gen_1' },
    { 'ai.response.providerMetadata': json({ gateway: { generationId: 'gen_1' } }), 'ai.response.id': 'aitxt-1' },
  ],
  [{ 'gen_ai.completion_json': json({ id: 'msg_1', usage: {} }) }, { 'gen_ai.response.id': 'msg_1' }],
  [{ 'gen_ai.request.id': 'chatcmpl-1', 'gen_ai.latency.time_in_queue': 0.1 }, { 'gen_ai.response.id': 'chatcmpl-1' }],
])("a server's %j and its client's %j are one call", async (...records) => {
  const counts = usage({ input_tokens: 1000, output_tokens: 100 });
  const spans = records.map((more, id) => ({
    id: `c${id}`,
    attributes: call('openai', 'gpt-4o', { ...counts, ...more }),
  }));
  expect((await sendTrace(daemon, spans)).trace).toMatchObject({ llm_call_count: 1, total_cost: 0.0035 });
});

test("AG2's records of usage add only what no call has", async () => {
  const spent = (input_tokens) => ({
    'gen_ai.response.model': 'gpt-4o',
    ...usage({ input_tokens, output_tokens: 100 }),
  });
  const { trace } = await sendTrace(daemon, [
    { attributes: { 'gen_ai.operation.name': 'invoke_agent' } },
    { id: 'chat', parent: 'root', attributes: { 'ag2.span.type': 'llm', ...spent(1000) } },
    { id: 'repeat', parent: 'root', attributes: { 'ag2.span.type': 'usage', ...spent(1000) } },
    { id: 'compact', parent: 'root', attributes: { 'ag2.span.type': 'usage', ...spent(2000) } },
  ]);
  expect(trace).toMatchObject({ llm_call_count: 1, total_cost: 0.0095 }); // 3000 × $2.50 + 200 × $10
});

test('a * in your own attribute names stands for any text, and a name in full beats it', async () => {
  const attributes = {
    ...{ 'acme.step1.engine': 'gpt-4o', 'acme.step1.tokens.in': 1000, 'acme.units.web_searches': 1 },
    ...{ 'acme.tenant.chat': 's1', 'acme.tenant.eu': 'u1', 'acme.step1.memo': 'x' },
  };
  const { trace, spans } = await sendTrace(daemon, [{ attributes }]);
  expect(trace).toMatchObject({ user_id: 'u1', session_key: 's1', total_cost: 0.0125 });
  expect(spans[0].redaction.withheld).toEqual(['acme.step1.memo']);
});

test('usage is told by tier and by any spelling of a provider, and counts its guesses', async () => {
  const at = '2026-11-12T12:00:00Z';
  const on = (provider, service_tier) => ({
    at,
    attributes: call(provider, 'gpt-5', {
      ...usage({ input_tokens: 1000 }),
      'openai.response.service_tier': service_tier,
    }),
  });
  const calls = [on('openai', 'default'), on('openai.chat', 'flex'), on('OpenAI', 'scale')];
  const { trace } = await sendTrace(daemon, [
    { at },
    ...calls.map((each, id) => ({ ...each, id: `c${id}`, parent: 'root' })),
  ]);
  expect(trace).toMatchObject({ total_cost: 0.003125, uncertain_call_count: 1 });

  const read = async (query) =>
    (await daemon.get(`/v1/usage/breakdown?from=2026-11-12T00:00:00Z&to=2026-11-13T00:00:00Z&${query}`)).body;
  const rows = async (query) =>
    (await read(query)).rows.map((row) => [row.key, row.total_cost, row.uncertain_call_count]);
  expect(await rows('group_by=service_tier')).toEqual([
    ['default', 0.00125, 0],
    ['scale', 0.00125, 1],
    ['flex', 0.000625, 0],
  ]);
  expect(await rows('group_by=provider&provider=openai.responses')).toEqual([['openai', 0.003125, 1]]);
  expect(await rows('group_by=model&service_tier=default')).toEqual([['gpt-5', 0.00125, 0]]);
  const csv = await fetch(`${daemon.url}/v1/usage/summary?format=csv`);
  expect(await csv.text()).toMatch(/,uncertain_call_count\b/);
});

test("the status gives the catalogue's date", async () => {
  expect((await daemon.get('/v1/status')).body.catalogue_date).toBe('2026-10-15');
});
