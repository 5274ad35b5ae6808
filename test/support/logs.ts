import { expect } from 'vitest';
import { keyValues, nanos } from './otlp.js';
import { at } from './runs.js';

const ORIGINS = {
  'claude-code': { service: 'claude-code', scope: 'com.anthropic.claude_code.events' },
  codex: { service: 'codex_exec', scope: 'codex_otel.log_only' },
  'gemini-cli': { service: 'gemini-cli', scope: 'gemini-cli' },
  app: { service: 'shop', scope: 'openai' },
};

export function logsRequest(sender, logRecords) {
  const { service, scope } = ORIGINS[sender];
  const resource = { attributes: keyValues({ 'service.name': service }) };
  return { resourceLogs: [{ resource, scopeLogs: [{ scope: { name: scope }, logRecords }] }] };
}

/** A record as each agent writes it, from `[milliseconds, short name, attributes]`. */
const WRITERS = {
  'claude-code': (session, [ms, name, attributes]) => ({
    timeUnixNano: nanos(at(ms)),
    body: { stringValue: `claude_code.${name}` },
    attributes: keyValues({ 'session.id': session, 'user.id': 'ada', 'event.name': name, ...attributes }),
  }),
  codex: (session, [ms, name, attributes]) => ({
    observedTimeUnixNano: nanos(at(ms + 3)),
    eventName: 'event otel/src/events.rs:12',
    attributes: keyValues({
      'event.name': `codex.${name}`,
      'event.timestamp': at(ms),
      'conversation.id': session,
      model: 'gpt-4o',
      ...attributes,
    }),
  }),
  'gemini-cli': (session, [ms, name, attributes]) => ({
    timeUnixNano: nanos(at(ms)),
    body: { stringValue: 'A sentence about it, with PLANTED text.' },
    attributes: keyValues({
      'session.id': session,
      'event.name': name.includes('.') ? name : `gemini_cli.${name}`,
      ...attributes,
    }),
  }),
};

export const recordsOf = (agent, session, rows) => rows.map((row) => WRITERS[agent](session, row));

export async function postLogs(daemon, sender, records) {
  const response = await daemon.post('/v1/logs', logsRequest(sender, records));
  expect({ status: response.status, answer: await response.json() }).toEqual({ status: 200, answer: {} });
}

/** Waits until the traces show all that has been sent. */
export async function caughtUp(daemon) {
  expect((await daemon.post('/v1/events?wait=true', [])).headers.get('X-Spanledger-Settled')).toBe('true');
}

/** A session's traces, oldest first. */
export async function tracesOfSession(daemon, session) {
  await caughtUp(daemon);
  return (await daemon.get(`/v1/traces?session_key=${session}`)).body.traces.toReversed();
}

const geminiAnswer = (...parts) => ({ candidates: [{ content: { role: 'model', parts } }] });

/** Two prompts of each agent: one with calls that work, and one that fails. All input says PLANTED. */
export const SESSIONS = {
  'claude-code': [
    [0, 'plugin_loaded', { 'plugin.name': 'notes' }],
    [1000, 'user_prompt', { 'prompt.id': 'p1', prompt: 'PLANTED', prompt_text: 'the PLANTED prompt' }],
    [1100, 'api_request_body', { 'prompt.id': 'p1', body: '{"messages":"PLANTED"}' }],
    [
      3000,
      'api_request',
      {
        'prompt.id': 'p1',
        model: 'claude-sonnet-4-5',
        input_tokens: '10',
        output_tokens: 100,
        cache_read_tokens: 900,
        cache_creation_tokens: 90,
        cost_usd: 0.25,
        duration_ms: 1500,
        request_id: 'req_1',
      },
    ],
    [3000, 'assistant_response', { 'prompt.id': 'p1', request_id: 'req_1', response: 'All done' }],
    [
      3100,
      'tool_decision',
      {
        'prompt.id': 'p1',
        decision: 'accept',
        tool_name: 'Bash',
        tool_use_id: 't1',
        tool_parameters: '{"command":"PLANTED"}',
      },
    ],
    [
      3500,
      'tool_result',
      {
        'prompt.id': 'p1',
        tool_name: 'Bash',
        tool_use_id: 't1',
        success: 'true',
        duration_ms: '300',
        tool_input: '{"command":"PLANTED"}',
        file_path: '/PLANTED',
      },
    ],
    [9000, 'user_prompt', { 'prompt.id': 'p2', prompt: '<REDACTED>' }],
    [9100, 'tool_decision', { 'prompt.id': 'p2', decision: 'reject', tool_name: 'Edit', tool_use_id: 't2' }],
    [
      9500,
      'api_error',
      { 'prompt.id': 'p2', model: 'claude-sonnet-4-5', error: 'Slow down', status_code: 429, duration_ms: 200 },
    ],
  ],
  codex: [
    [0, 'conversation_starts', { provider_name: 'Azure' }],
    [1000, 'user_prompt', { prompt: 'the PLANTED prompt' }],
    [1200, 'api_request', { endpoint: '/models', 'http.response.status_code': 404 }],
    [1700, 'api_request', { endpoint: '/responses', duration_ms: '200', 'http.response.status_code': 200 }],
    [2000, 'sse_event', { 'event.kind': 'response.output_text.delta', duration_ms: '5' }],
    [2999, 'sse_event', { 'event.kind': 'response.completed', duration_ms: '5' }],
    [
      3000,
      'sse_event',
      {
        'event.kind': 'response.completed',
        input_token_count: '1000',
        output_token_count: '100',
        cached_token_count: 400,
        reasoning_token_count: 60,
        tool_token_count: '1100',
      },
    ],
    [
      3500,
      'tool_result',
      {
        tool_name: 'shell',
        call_id: 't1',
        arguments: '{"command":"PLANTED"}',
        output: 'All done',
        success: 'true',
        duration_ms: '300',
      },
    ],
    [9000, 'user_prompt', { prompt: '[REDACTED]' }],
    [9100, 'tool_decision', { tool_name: 'apply_patch', call_id: 't2', decision: 'denied' }],
    [9301, 'websocket_request', { success: 'true', duration_ms: '1' }],
    [
      9500,
      'websocket_event',
      {
        success: 'false',
        'error.message': '{"response":{"instructions":"PLANTED","error":{"message":"Rate limit reached"}}}',
      },
    ],
    [9501, 'sse_event', { 'event.kind': 'response.completed', 'error.message': 'The stream ended' }],
  ],
  'gemini-cli': [
    [0, 'config', { model: 'gemini-2.5-pro' }],
    [1000, 'user_prompt', { prompt_id: 'p1', prompt: 'the PLANTED prompt' }],
    [1100, 'model_routing', { reasoning: 'They asked for PLANTED things' }],
    [1500, 'api_request', { prompt_id: 'p1', request_text: '[{"text":"PLANTED"}]' }],
    [
      3000,
      'api_response',
      {
        prompt_id: 'p1',
        model: 'gemini-2.5-pro',
        duration_ms: 1500,
        input_token_count: 990,
        tool_token_count: 10,
        cached_content_token_count: 400,
        output_token_count: 70,
        thoughts_token_count: 30,
        total_token_count: 1100,
        response_text: JSON.stringify([
          geminiAnswer({ text: 'PLANTED', thought: true }),
          geminiAnswer({ text: 'All ' }),
          geminiAnswer({ text: 'done' }, { functionCall: { name: 'ls', args: { path: 'PLANTED' } } }),
        ]),
      },
    ],
    [
      3000,
      'gen_ai.client.inference.operation.details',
      {
        'gen_ai.usage.input_tokens': 990,
        'gen_ai.usage.output_tokens': 70,
        'gen_ai.input.messages': '[{"role":"user","parts":["PLANTED"]}]',
      },
    ],
    [
      3500,
      'tool_call',
      {
        prompt_id: 'investigator-7#0',
        function_name: 'ls',
        function_args: '{"path":"PLANTED"}',
        success: true,
        duration_ms: 300,
      },
    ],
    [9000, 'user_prompt', { prompt_id: 'p2' }],
    [9100, 'tool_call', { prompt_id: 'p2', function_name: 'write_file', decision: 'reject', success: false }],
    [
      9500,
      'api_error',
      { prompt_id: 'p2', model: 'gemini-2.5-pro', error: 'Slow down', status_code: 429, duration_ms: 200 },
    ],
  ],
};
