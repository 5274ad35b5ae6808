import { at } from './runs.js';

const SCHEMA = { name: 'amplifier.log', ver: '1.0.0' };

/** `[event, data, more]` entries as Amplifier logs them: without ids, and 100 ms apart. */
export function amplifierLog(sessionId, entries, { parentId = null, startMs = 0 } = {}) {
  return entries.map(([event, data = {}, more = {}], index) => ({
    ts: at(startMs + index * 100).replace('Z', '000123+00:00'),
    lvl: 'INFO',
    schema: SCHEMA,
    event,
    session_id: sessionId,
    data: { parent_id: parentId, ...data },
    ...more,
  }));
}

/** `[event, fields]` entries as Amplifier specifies them: flat, numbered, and 100 ms apart. */
export function amplifierSpecified(sessionId, entries) {
  return entries.map(([event, fields], index) => ({
    ts: at(index * 100),
    session_id: sessionId,
    seq: index + 1,
    event,
    ...fields,
  }));
}

const GPT = { provider: 'openai', model: 'gpt-4o' };
export const USAGE = { input_tokens: 1000, output_tokens: 100 };

/** One model call of $0.0035, whose usage is told twice. */
export const loggedCall = (text = 'Done.') => [
  ['provider:request', { provider: 'openai', iteration: 1 }],
  ['llm:request', GPT],
  ['llm:response', { ...GPT, usage: USAGE }, { status: 'ok', duration_ms: 90 }],
  ['content_block:end', { block: { type: 'text', text }, usage: USAGE }],
];

export const loggedTurn = (within = loggedCall(), status = 'success') => [
  ['prompt:submit', { prompt: 'What is in the file?' }],
  ...within,
  ['orchestrator:complete', {}, { status }],
  ['prompt:complete'],
];

/** Two turns. The first has two parallel tools and two model calls, and a third call that outlasts it. */
export const amplifierSample = (sessionId) =>
  amplifierLog(sessionId, [
    ['session:start'],
    ...loggedTurn([
      ...loggedCall('Let me look.'),
      ['tool:pre', { tool_name: 'read', tool_call_id: 'c1', tool_input: { path: 'a' } }],
      ['tool:pre', { tool_name: 'read', tool_call_id: 'c2', tool_input: { path: 'b' } }],
      ['tool:error', { tool_name: 'read', tool_call_id: 'c2', error: { type: 'OSError', msg: 'no such file' } }],
      ['tool:post', { tool_name: 'read', tool_call_id: 'c1', result: { success: true, output: 'A poem' } }],
      ...loggedCall('A poem.'),
    ]),
    ['llm:request', GPT],
    ...loggedTurn([['llm:response', { ...GPT, usage: USAGE }, { duration_ms: 200 }], ...loggedCall()]),
    ['session:end'],
    ['cleanup:finally_end'],
  ]);

/** One turn with every event that Amplifier specifies, and its ids. */
export function specifiedSample(sessionId) {
  const turn_id = `${sessionId}-turn-of-its-own`;
  const within = (span_id, fields = {}, parent_span_id = 'root') => ({ turn_id, span_id, parent_span_id, ...fields });
  return amplifierSpecified(sessionId, [
    ['session:start'],
    ['prompt:submit', { turn_id, span_id: 'root', prompt: 'Write it down.' }],
    ['plan:start', within('plan')],
    ['provider:request', within('first', { ...GPT, iteration: 1 }, 'plan')],
    ['provider:error', within('first', { kind: 'rate_limit', status: 429, message: 'Slow down' }, 'plan')],
    ['provider:request', within('second', { ...GPT, iteration: 2, visibility: 'developer' }, 'plan')],
    ['provider:response', within('second', { latency_ms: 80, usage: USAGE, item_id: 'msg_1', status: 'ok' }, 'plan')],
    ['plan:end', within('plan')],
    ['approval:required', within('ask')],
    ['approval:granted', within('yes')],
    ['tool:pre', within('write', { tool: 'filesystem', operation: 'write_file' })],
    ['artifact:read', within('source', { path: 'in.txt' }, 'write')],
    ['artifact:write', within('write', { path: 'out.txt' })],
    ['tool:post', within('write', { tool: 'filesystem' })],
    ['tool:pre', within('run', { tool: 'bash' })],
    ['approval:denied', within('no', {}, 'run')],
    ['policy:violation', within('blocked', {}, 'run')],
    ['tool:error', within('run', { tool: 'bash', error: { type: 'Denied', message: 'Blocked by policy' } })],
    ['context:pre_compact', within('compact', { before_tokens: 150_000 })],
    ['context:post_compact', within('compact', { after_tokens: 100_000 })],
    ['prompt:complete', { turn_id, span_id: 'root', response: 'Written.' }],
    ['session:end'],
  ]);
}

/** A session whose second turn hands work to a sub-session. */
export function delegatingSample(sessionId) {
  const childId = `${'0'.repeat(16)}-${Buffer.from(sessionId).toString('hex').padEnd(16, '0').slice(-16)}_explorer`;
  const handoff = { agent: 'explorer', sub_session_id: childId, parent_session_id: sessionId, tool_call_id: 'c1' };
  const parent = amplifierLog(sessionId, [
    ...loggedTurn([]),
    ...loggedTurn([
      ['tool:pre', { tool_name: 'delegate', tool_call_id: 'c1' }],
      ['delegate:agent_spawned', handoff],
      ['delegate:agent_completed', handoff, { ts: at(2000) }],
      ['tool:post', { tool_name: 'delegate', tool_call_id: 'c1' }, { ts: at(2100) }],
    ]).slice(0, -2),
    ['prompt:complete', {}, { ts: at(2200) }],
  ]);
  const entries = [['session:fork', { parent: sessionId }], ...loggedTurn(loggedCall('Found it.'))];
  return { parent, childId, child: amplifierLog(childId, entries, { parentId: sessionId, startMs: 600 }) };
}
