// A call that a coding agent sends both as a span and as a log event counts once.
import { describe, expect, test } from 'vitest';
import { daemonForTest } from '../support/daemon.js';
import { caughtUp, postLogs, recordsOf, SESSIONS, tracesOfSession } from '../support/logs.js';
import { keyValues, nanos, newTraceId, request, span } from '../support/otlp.js';
import { at } from '../support/runs.js';

const firstPrompt = (agent) =>
  recordsOf(
    agent,
    's',
    SESSIONS[agent].filter(([ms]) => ms < 9000),
  );
const ROOT = { at: at(1000), ms: 2500 };
const CALL = { id: 'call', parent: 'root', at: at(1500), ms: 1500 };
const TOOL = { id: 'tool', parent: 'root', at: at(3200), ms: 300 };

function claudeSpans(id, more) {
  const session = { 'session.id': 's' };
  const usage = {
    model: 'claude-sonnet-4-5',
    input_tokens: 10,
    output_tokens: 100,
    cache_read_tokens: 900,
    cache_creation_tokens: 90,
  };
  return request(
    [
      span(id, { ...ROOT, name: 'claude_code.interaction', attributes: session }),
      span(id, { ...CALL, name: 'claude_code.llm_request', attributes: { ...session, ...usage, ...more } }),
      span(id, { ...TOOL, name: 'claude_code.tool', attributes: { ...session, tool_name: 'Bash', tool_use_id: 't1' } }),
    ],
    { scope: 'com.anthropic.claude_code.tracing' },
  );
}

function codexSpans(id) {
  const events = (name, more) => [
    {
      name: 'event',
      timeUnixNano: nanos(at(3000)),
      attributes: keyValues({ 'event.name': name, 'conversation.id': 's', model: 'gpt-4o', ...more }),
    },
  ];
  const completed = {
    'event.kind': 'response.completed',
    input_token_count: '1000',
    output_token_count: '100',
    cached_token_count: 400,
  };
  return request(
    [
      span(id, { ...ROOT, name: 'session_task.turn' }),
      span(id, { ...CALL, events: events('codex.sse_event', completed) }),
      span(id, {
        ...CALL,
        id: 'handle',
        attributes: { 'gen_ai.usage.input_tokens': 1000, 'gen_ai.usage.output_tokens': 100 },
      }),
      span(id, { ...TOOL, events: events('codex.tool_result', { tool_name: 'shell', call_id: 't1' }) }),
    ],
    { resource: { 'service.name': 'codex_exec' } },
  );
}

function geminiSpans(id, more) {
  const operation = (name, others) => ({ 'gen_ai.operation.name': name, 'gen_ai.conversation.id': 's', ...others });
  return request(
    [
      span(id, { ...ROOT, attributes: operation('user_prompt') }),
      span(id, { ...CALL, attributes: operation('llm_call', { 'gen_ai.request.model': 'gemini-2.5-pro', ...more }) }),
      span(id, {
        ...TOOL,
        attributes: operation('tool_call', { 'gen_ai.tool.name': 'ls', 'gen_ai.tool.call_id': 'ls-1' }),
      }),
    ],
    { scope: 'gemini-cli' },
  );
}

const rates = { input_per_million: 2, output_per_million: 10, cache_read_per_million: 1 };
const settings = { pricing: { models: { 'gpt-4o': rates, 'gemini-2.5-pro': rates } } };
/** 600 × $2 + 400 × $1 + 100 × $10 */
const PRICED = 0.0026;

describe.each([
  ['Claude Code, by request id', 'claude-code', (id) => claudeSpans(id, { request_id: 'req_1' }), 0.25],
  ['Claude Code behind a gateway that drops the id', 'claude-code', claudeSpans, 0.25],
  ['Codex, which sends the call as two spans', 'codex', codexSpans, PRICED],
  [
    'Gemini CLI, whose span lacks the thoughts',
    'gemini-cli',
    (id) => geminiSpans(id, { 'gen_ai.usage.input_tokens': 990, 'gen_ai.usage.output_tokens': 70 }),
    PRICED,
  ],
  ['Gemini CLI, whose span has no counts', 'gemini-cli', geminiSpans, PRICED],
])('%s', (_name, agent, spansOf, cost) => {
  test.each(['spans', 'logs'])('counts once in the trace and in usage when the %s come first', async (first) => {
    const daemon = await daemonForTest(settings);
    const id = newTraceId();
    const steps = [() => daemon.export(spansOf(id)), () => postLogs(daemon, agent, firstPrompt(agent))];
    for (const send of first === 'spans' ? steps : steps.toReversed()) {
      await send();
      await caughtUp(daemon);
    }
    const totals = { llm_call_count: 1, tool_call_count: 1, total_cost: cost };
    expect((await daemon.get('/v1/traces')).body.traces).toMatchObject([
      { id, ...totals, total_input_tokens: 1000, total_output_tokens: 100 },
    ]);
    const usage = async () =>
      (
        await daemon.get(`/v1/usage/breakdown?group_by=model&from=${at(-3_600_000)}&to=${at(3_600_000)}`)
      ).body.rows.filter((row) => row.llm_call_count > 0);
    await expect
      .poll(usage)
      .toMatchObject([{ llm_call_count: 1, input_tokens: 1000, output_tokens: 100, total_cost: cost }]);
  });
});

test('a call with the same counts but another request id is another call, in the same trace', async () => {
  const daemon = await daemonForTest();
  const id = newTraceId();
  await daemon.export(claudeSpans(id, { request_id: 'req_other' }));
  await postLogs(daemon, 'claude-code', firstPrompt('claude-code'));
  expect(await tracesOfSession(daemon, 's')).toMatchObject([
    { id, llm_call_count: 2, tool_call_count: 1, total_input_tokens: 2000 },
  ]);
});

test('records that name no session are matched through their trace', async () => {
  const daemon = await daemonForTest();
  const id = newTraceId();
  const withoutSession = (each) => ({
    ...each,
    traceId: id,
    attributes: each.attributes.filter(({ key }) => key !== 'session.id'),
  });
  await postLogs(daemon, 'claude-code', firstPrompt('claude-code').map(withoutSession));
  await caughtUp(daemon);
  await daemon.export(request(claudeSpans(id).resourceSpans[0].scopeSpans[0].spans.map(withoutSession)));
  await caughtUp(daemon);
  expect((await daemon.get('/v1/traces')).body.traces).toMatchObject([{ id, llm_call_count: 1, total_cost: 0.25 }]);
});
