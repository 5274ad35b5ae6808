// Long runs, as an opening, a step that repeats, and a closing. A step has one tool call and one model call of $0.0035.
const GPT = { provider: 'openai', model: 'gpt-4o' };
const USAGE = { input_tokens: 1000, output_tokens: 100 };
const TEXT = 'The quick brown fox jumps over the lazy dog. '.repeat(6);
const EVENT_GAP_MS = 5;

const amplifierLine = (session_id, [event, data], ts) => ({ ts, lvl: 'INFO', event, session_id, data });
const PROMPT = [['prompt:submit', { prompt: TEXT }]];
const ENDING = [['orchestrator:complete', { status: 'success' }], ['prompt:complete']];
const amplifierStep = (step) => [
  ['provider:request', { provider: 'openai', iteration: step }],
  ['llm:request', GPT],
  ['llm:response', { ...GPT, usage: USAGE, duration_ms: EVENT_GAP_MS }],
  ['content_block:end', { block: { type: 'text', text: TEXT }, usage: USAGE }],
  ['tool:pre', { tool_name: 'read', tool_call_id: `c${step}` }],
  ['tool:post', { tool_name: 'read', tool_call_id: `c${step}`, result: { output: TEXT } }],
];

export const RUN_SHAPES = {
  'amplifier-one-turn': { line: amplifierLine, opening: PROMPT, step: amplifierStep, closing: ENDING },
  'amplifier-turns': {
    line: amplifierLine,
    opening: [['session:start']],
    step: (step) => [...PROMPT, ...amplifierStep(step), ...ENDING],
    closing: [['session:end']],
  },
  arkloop: {
    line: (run_id, [type, data], ts, seq) => ({ run_id, seq, ts, type, data }),
    opening: [['run.started'], ['run.route.selected', GPT]],
    step: (step) => [
      ['llm.request', { llm_call_id: `m${step}` }],
      ['message.delta', { content_delta: TEXT }],
      ['llm.turn.completed', { llm_call_id: `m${step}`, usage: USAGE }],
      ['tool.call', { tool_name: 'read', tool_call_id: `c${step}` }],
      ['tool.result', { tool_name: 'read', tool_call_id: `c${step}`, result: TEXT }],
    ],
    closing: [['run.completed']],
  },
  cantrip: {
    line: (trace_id, [name, metadata, measurements], ts) => ({
      event: `cantrip.${name}`,
      measurements,
      metadata: { trace_id, entity_id: 'ent_1', ...metadata },
      ts,
    }),
    opening: [['entity.start']],
    step: (turn_number) => [
      ['turn.start', { turn_number }],
      ['usage', { turn_number }, { prompt_tokens: 1000, completion_tokens: 100 }],
      ['gate.start', { gate_name: 'read' }],
      ['gate.stop', { gate_name: 'read', is_error: false }, { duration: EVENT_GAP_MS * 1e6 }],
      ['turn.stop', { turn_number }, { duration: 4 * EVENT_GAP_MS * 1e6 }],
    ],
    closing: [['entity.stop', { reason: 'done' }]],
  },
};

/** The JSON lines of a run of about `count` events that has just ended. */
export function eventsOfRun({ line, opening, step, closing }, runId, count) {
  const steps = Math.ceil(count / step(0).length);
  const entries = [...opening, ...Array.from({ length: steps }, (_, index) => step(index + 1)).flat(), ...closing];
  const startMs = Date.now() - entries.length * EVENT_GAP_MS;
  const timeOf = (index) => new Date(startMs + index * EVENT_GAP_MS).toISOString();
  return { steps, lines: entries.map((entry, index) => JSON.stringify(line(runId, entry, timeOf(index), index + 1))) };
}
