import { at } from './runs.js';

/** Numbers and times `[type, data, more]` entries as Arkloop does, 100 ms apart. */
export function arkloopRun(runId, entries) {
  return entries.map(([type, data = {}, more = {}], index) => ({
    event_id: `${runId}-${index}`,
    run_id: runId,
    seq: index + 1,
    ts: at(index * 100),
    type,
    data,
    ...more,
  }));
}

/** Two model turns of 1000 + 100 and 2000 + 200 tokens, a tool call and a denial. */
export const arkloopSample = (runId) =>
  arkloopRun(runId, [
    ['run.started', { thread_id: 'thread-1', trace_id: '0af7651916cd43dd8448eb211c80319c' }],
    ['run.route.selected', { route_id: 'default', model: 'gpt-4o' }],
    ['llm.request', { llm_call_id: 'a', provider_kind: 'openai', payload: { messages: [{ content: 'Weather?' }] } }],
    ['llm.turn.completed', { llm_call_id: 'a', usage: { input_tokens: 1000, output_tokens: 100 } }],
    ['tool.call', { tool_call_id: 't1', tool_name: 'weather', arguments: { city: 'Oslo' } }],
    ['tool.call', { tool_call_id: 't2', tool_name: 'shell', arguments: { line: 'rm -r' } }],
    ['tool.result', { tool_call_id: 't1', tool_name: 'weather', result: { sky: 'clear' } }],
    ['tool.denied', { tool_call_id: 't2', tool_name: 'shell', reason: 'not allowed' }],
    ['llm.request', { llm_call_id: 'b', provider_kind: 'openai' }],
    ['message.delta', { role: 'assistant', content_delta: 'It is ' }],
    ['message.delta', { role: 'assistant', content_delta: 'clear.' }],
    ['llm.turn.completed', { llm_call_id: 'b', usage: { input_tokens: 2000, output_tokens: 200 } }],
    ['run.completed', { usage: { input_tokens: 3000, output_tokens: 300 }, cost: { amount_micros: 10_500 } }],
  ]);
