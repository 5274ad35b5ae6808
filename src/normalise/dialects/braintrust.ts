import type { Dialect } from '../dialect.js';
import { inJson, typeFrom } from '../sources.js';

const METADATA = 'braintrust.metadata';
const metric = (name: string) => [inJson('braintrust.metrics', name)];

/** Its SDKs for Go, Java and Ruby write no standard names. */
export const braintrust: Dialect = {
  name: 'braintrust',
  markers: [METADATA, 'braintrust.metrics', 'braintrust.span_attributes'],
  spanType: [typeFrom(inJson('braintrust.span_attributes', 'type'), { llm: 'llm_call', tool: 'tool_call' }, 'other')],
  provider: [inJson(METADATA, 'provider')],
  requestModel: [inJson(METADATA, 'model')],
  inputTokens: metric('prompt_tokens'),
  outputTokens: metric('completion_tokens'),
  totalTokens: metric('tokens'),
  cacheReadTokens: metric('prompt_cached_tokens'),
  cacheWriteTokens: metric('prompt_cache_creation_tokens'),
  cacheWrite5mTokens: metric('prompt_cache_creation_5m_tokens'),
  cacheWrite1hTokens: metric('prompt_cache_creation_1h_tokens'),
  thinkingTokens: metric('completion_reasoning_tokens'),
  parameters: [METADATA],
  input: ['braintrust.input_json'],
  output: ['braintrust.output_json'],
  content: ['braintrust.input_json', 'braintrust.output_json'],
};
