import type { Dialect } from '../dialect.js';
import { inJson, isOneOf, typeFrom, when } from '../sources.js';

const KIND = 'genkit:metadata:subtype';
const isModel = isOneOf(KIND, 'model');
/** The step above a model's span returns the same usage. */
const counted = (name: string) => [when(isModel, inJson('genkit:output', 'usage', name))];

export const genkit: Dialect = {
  name: 'genkit',
  markers: [KIND],
  spanType: [typeFrom(KIND, { model: 'llm_call', tool: 'tool_call', 'tool.v2': 'tool_call', flow: 'agent' }, 'other')],
  requestModel: [when(isModel, 'genkit:name')],
  toolName: ['genkit:name'],
  agentId: [when(isOneOf(KIND, 'flow'), 'genkit:name')],
  sessionKey: ['genkit:sessionId'],
  inputTokens: counted('inputTokens'),
  outputTokens: counted('outputTokens'),
  totalTokens: counted('totalTokens'),
  cacheReadTokens: counted('cachedContentTokens'),
  thinkingTokens: counted('thoughtsTokens'),
};
