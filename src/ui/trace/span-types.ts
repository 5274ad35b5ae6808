import type { SpanJson } from '../../api/span-json.js';

export const SPAN_TYPE_NAMES: Record<SpanJson['span_type'], string> = {
  agent: 'Agent',
  llm_call: 'Model call',
  tool_call: 'Tool call',
  embedding: 'Embedding',
  event: 'Event',
  other: 'Other',
};
