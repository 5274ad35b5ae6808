import type { Dialect } from '../dialect.js';
import { inJson, reply, under } from '../sources.js';
import type { SpanView } from '../span-view.js';

const METRICS = under('lk', 'llm_metrics', 'realtime_model_metrics', 'tts_metrics', 'stt_metrics');
const inMetrics = (...path: string[]) => METRICS.map((key) => inJson(key, ...path));
/** Newer versions mark what is personal. */
const personal = (...names: string[]) => [...under('lk', ...names), ...under('lk.pii', ...names)];

/** Turns, their detection and speech name their models too. */
const isBesideCalls = (view: SpanView) =>
  /^(user_turn|agent_turn|eou_|tts_|stt_|keyterm)/.test(view.span.name) &&
  view.get('gen_ai.operation.name') === undefined &&
  view.get('gen_ai.usage.input_tokens') === undefined;

/** Zero unless the voice is billed by its tokens. */
const spoken = (side: string) => (view: SpanView) => inJson('lk.tts_metrics', `${side}_tokens`)(view) || undefined;

export const liveKit: Dialect = {
  name: 'livekit',
  markers: ['lk.*'],
  origin: ({ name }) => name === 'livekit-agents',
  spanType: [(view) => view.get('lk.function_tool.name') && 'tool_call', (view) => isBesideCalls(view) && 'other'],
  provider: ['gen_ai.provider.name', ...inMetrics('metadata', 'model_provider')],
  requestModel: ['gen_ai.request.model', ...inMetrics('metadata', 'model_name')],
  responseId: ['gen_ai.response.id', inJson('lk.llm_metrics', 'request_id')],
  toolName: ['lk.function_tool.name'],
  toolCallId: ['lk.function_tool.id'],
  agentId: under('lk', 'agent_label', 'agent_name'),
  runId: ['lk.job_id'],
  inputTokens: [spoken('input')],
  outputTokens: [spoken('output')],
  // Gemini's thoughts show only as a gap in it.
  totalTokens: [inJson('lk.llm_metrics', 'total_tokens')],
  // Its metrics alone have the cache, and the audio within it.
  reply: ['lk.llm_metrics', 'lk.realtime_model_metrics'],
  units: (view) => ({
    input_characters: !view.span.usage.output && inJson('lk.tts_metrics', 'characters_count')(view),
    input_audio_seconds: inJson('lk.stt_metrics', 'audio_duration')(view),
  }),
  status: [(view) => view.get('lk.function_tool.is_error') === true && 'error'],
  input: personal('function_tool.arguments', 'user_input'),
  output: [...personal('function_tool.output'), ...personal('response.text').map(reply)],
  content: personal('function_tool.arguments', 'function_tool.output', 'user_input', 'response.text'),
};
