import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { Rejections } from '../../src/model/rejections.js';
import { readLog } from '../../src/normalise/logs/read-log.js';
import { deriveRun } from '../../src/runs/derive-run.js';
import { readLogRecord } from '../../src/wire/read-log-record.js';
import { readRequest } from '../../src/wire/read-request.js';
import { runCli } from '../support/cli.js';
import { grpcCall } from '../support/client.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { UNDERSTOOD_EVENTS } from '../support/event-registry.js';
import { everythingKept } from '../support/everything-kept.js';
import { logsRequest, postLogs, recordsOf, SESSIONS, tracesOfSession } from '../support/logs.js';
import { newTraceId, toProtobuf } from '../support/otlp.js';
import { at } from '../support/runs.js';

const daemon = useDaemon({
  pricing: {
    models: {
      'gpt-4o': { input_per_million: 2, output_per_million: 10, cache_read_per_million: 1 },
      'gemini-2.5-pro': { input_per_million: 1, output_per_million: 10, cache_read_per_million: 0.5 },
    },
  },
});
const protobufOf = (agent, records) => toProtobuf(logsRequest(agent, records), 'ExportLogsServiceRequest');

const CALLS = {
  // Its own figure, although the catalogue knows the model.
  'claude-code': {
    provider: 'anthropic',
    cache_read_tokens: 900,
    cache_creation_tokens: 90,
    total_cost: 0.25,
    cost_source: 'reported',
    output_preview: 'All done',
  },
  // 600 × $2 + 400 × $1 + 100 × $10
  codex: { provider: 'azure', cache_read_tokens: 400, thinking_tokens: 60, total_cost: 0.0026 },
  // 600 × $1 + 400 × $0.50 + 100 × $10
  'gemini-cli': {
    provider: 'gcp.gemini',
    cache_read_tokens: 400,
    thinking_tokens: 30,
    total_cost: 0.0018,
    output_preview: 'All done\n[tool call: ls]',
  },
};

describe.each(Object.keys(SESSIONS))('%s', (agent) => {
  // With the request ids of another session, its calls would be that one's twins.
  const ownIds = (session, [ms, name, more]) => [ms, name, more.request_id ? { ...more, request_id: session } : more];
  const records = (session) =>
    recordsOf(
      agent,
      session,
      SESSIONS[agent].map((row) => ownIds(session, row)),
    );
  const counts = { agent_id: agent, span_count: 3, llm_call_count: 1, tool_call_count: 1 };
  const TRACES = [
    {
      ...counts,
      status: 'success',
      start_time: expect.stringContaining(at(1000).slice(0, 19)),
      duration_ms: 2500,
      total_input_tokens: 1000,
      total_output_tokens: 100,
      total_cost: CALLS[agent].total_cost,
    },
    { ...counts, status: 'error', total_cost: 0 },
  ];

  test('each prompt is a trace with its calls, and no input is kept', async () => {
    const session = newTraceId();
    await postLogs(daemon, agent, records(session));
    const traces = await tracesOfSession(daemon, session);
    expect(traces).toMatchObject(TRACES);
    expect(await daemon.spans(traces[0].id)).toMatchObject([
      { span_type: 'agent', parent_span_id: null },
      { span_type: 'llm_call', duration_ms: 1500, ...CALLS[agent] },
      { span_type: 'tool_call', duration_ms: 300, status: 'success' },
    ]);
    expect((await daemon.spans(traces[1].id)).filter((span) => span.parent_span_id)).toMatchObject([
      { span_type: 'tool_call', error_class: 'policy.denied' },
      { span_type: 'llm_call', error_class: 'provider.rate_limited', retryable: true, duration_ms: 200 },
    ]);
    expect(await everythingKept(daemon)).not.toContain('PLANTED');
  });

  test('order, batching, repetition and transport change nothing', async () => {
    const session = newTraceId();
    const all = records(session);
    const [shuffled] = fc.sample(fc.shuffledSubarray(all, { minLength: all.length }), { seed: 6, numRuns: 1 });
    for (let first = 0; first < all.length; first += 3) {
      const bytes = protobufOf(agent, shuffled.slice(first, first + 4));
      await grpcCall(daemon.grpcAddress, '/opentelemetry.proto.collector.logs.v1.LogsService/Export', bytes);
      await tracesOfSession(daemon, session);
    }
    const repeat = await daemon.post('/v1/logs', logsRequest(agent, all));
    expect(repeat.headers.get('X-Spanledger-Duplicates')).toBe(String(all.length));
    expect(await tracesOfSession(daemon, session)).toMatchObject(TRACES);
  });

  test.each(['JSON', 'protobuf'])('a file of its logs is imported: %s', async (format) => {
    const session = newTraceId();
    const all = records(session);
    const input = format === 'JSON' ? JSON.stringify(logsRequest(agent, all)) : protobufOf(agent, all);
    const stdout = `${all.length} log records stored.\n`;
    expect(await runCli(['import', '--url', daemon.url], { input })).toEqual({ code: 0, stdout, stderr: '' });
    expect((await daemon.get(`/v1/traces?session_key=${session}`)).body.traces.toReversed()).toMatchObject(TRACES);
  });

  test('the events that shape its spans are those that the registry lists', async () => {
    const { limits, sources } = settingsFrom({}, {});
    const events = readRequest(protobufOf(agent, records('s')), readLogRecord, limits, new Rejections()).map((record) =>
      readLog(record, 0, { verbose: false }),
    );
    const digests = async (some) =>
      Array.from((await deriveRun('s', some, sources, async () => null)).spans.values(), ({ digest }) => digest).join();
    const names = new Set();
    for (const { type } of events) {
      if ((await digests(events.filter((event) => event.type !== type))) !== (await digests(events))) names.add(type);
    }
    expect(names).toEqual(new Set(UNDERSTOOD_EVENTS[agent].map(({ name }) => name)));
  });
});

test("the manual's table is the registry", () => {
  const rows = readFileSync('docs/coding-agents.md', 'utf8')
    .split('\n## Events\n')[1]
    .matchAll(/^\| `(.*?)` +\| (.*?) +\|/gm);
  const listed = ['claude-code', 'codex', 'gemini-cli', 'gen-ai'].flatMap((source) => UNDERSTOOD_EVENTS[source]);
  expect(Array.from(rows, ([, name, effect]) => ({ name, effect }))).toEqual(listed);
});

test('verbose mode keeps prompts and arguments, without their secrets', async () => {
  const verbose = await daemonForTest({ capture: { verbose: true } });
  const key = `sk-ant-${'a1B2'.repeat(10)}`;
  const rows = [
    [0, 'user_prompt', { prompt: `Use ${key} please` }],
    [50, 'tool_result', { tool_name: 'Bash', tool_input: '{"command":"ls"}' }],
  ];
  await postLogs(verbose, 'claude-code', recordsOf('claude-code', 's', rows));
  const [trace] = await tracesOfSession(verbose, 's');
  expect(trace.input_preview).toMatch(/^Use .*REDACTED.* please$/);
  expect((await verbose.spans(trace.id))[1].input_preview).toBe('{"command":"ls"}');
  expect(await everythingKept(verbose)).not.toContain(key);
});

test('a call whose prompt was lost is still paid for, and a prompt id that comes again starts a new trace', async () => {
  const session = newTraceId();
  const prompt_id = `${session}########0`;
  const call = { model: 'gemini-2.5-pro', input_token_count: 1000, output_token_count: 0 };
  const rows = [
    [0, 'api_response', { ...call, prompt_id: 'summary' }],
    ...[100, 900].flatMap((ms) => [
      [ms, 'user_prompt', { prompt_id }],
      [ms + 50, 'api_response', { ...call, prompt_id }],
    ]),
  ];
  await postLogs(daemon, 'gemini-cli', recordsOf('gemini-cli', session, rows));
  expect((await tracesOfSession(daemon, session)).map((trace) => trace.total_cost)).toEqual([0.001, 0.001, 0.001]);
});

test('records and metrics that nothing keeps are counted and explained, also by an import', async () => {
  const [event] = recordsOf('codex', newTraceId(), SESSIONS.codex);
  const body = logsRequest('app', [event, { body: { stringValue: 'hello' } }, { eventName: 'gen_ai.choice' }]);
  expect((await (await daemon.post('/v1/logs', body)).json()).partialSuccess).toEqual({
    rejectedLogRecords: '2',
    errorMessage: expect.stringContaining("only logs of an agent's run are kept"),
  });
  const metrics = {
    resourceMetrics: [{ scopeMetrics: [{ metrics: [{ name: 'm', gauge: { dataPoints: [{ asInt: 1 }] } }] }] }],
  };
  const input = [body, metrics].map((each) => JSON.stringify(each)).join('\n');
  const { code, stderr } = await runCli(['import', '--url', daemon.url], { input });
  expect(code).toBe(1);
  expect(stderr).toMatch(/^stdin:1: 2 log records rejected: only logs/m);
  expect(stderr).toMatch(/^stdin:2: 1 data point rejected: metrics are not kept/m);
});
