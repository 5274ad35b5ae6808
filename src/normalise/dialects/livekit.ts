import type { Dialect } from '../dialect.js';
import { inJson, reply, under } from '../sources.js';

const METRICS = under('lk', 'llm_metrics', 'realtime_model_metrics', 'tts_metrics', 'stt_metrics');
const inMetrics = (...path: string[]) => METRICS.map((key) => inJson(key, ...path));
/** Newer versions mark what is personal. */
const personal = (...names: string[]) => [...under('lk', ...names), ...under('lk.pii', ...names)];

export const liveKit: Dialect = {
  name: 'livekit',
  markers: ['lk.*'],
  spanType: [(view) => view.get('lk.function_tool.name') && 'tool_call'],
  provider: ['gen_ai.provider.name', ...inMetrics('metadata', 'model_provider')],
  requestModel: ['gen_ai.request.model', ...inMetrics('metadata', 'model_name')],
  responseId: ['gen_ai.response.id', inJson('lk.llm_metrics', 'request_id')],
  toolName: ['lk.function_tool.name'],
  toolCallId: ['lk.function_tool.id'],
  agentId: under('lk', 'agent_label', 'agent_name'),
  runId: ['lk.job_id'],
  // Its metrics alone have the cache, and the audio within it.
  reply: ['lk.llm_metrics', 'lk.realtime_model_metrics'],
  units: (view) => ({
    input_characters: inJson('lk.tts_metrics', 'characters_count')(view),
    input_audio_seconds: inJson('lk.stt_metrics', 'audio_duration')(view),
  }),
  status: [(view) => view.get('lk.function_tool.is_error') === true && 'error'],
  input: personal('function_tool.arguments', 'user_input'),
  output: [...personal('function_tool.output'), ...personal('response.text').map(reply)],
  content: personal('function_tool.arguments', 'function_tool.output', 'user_input', 'response.text'),
};
