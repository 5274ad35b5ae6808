import type { Dialect } from '../dialect.js';
import { isOneOf, onEvent, when } from '../sources.js';

const isCall = isOneOf('span.type', 'inference', 'inference.framework');
const counted = (name: string) => [when(isCall, onEvent(name, 'metadata'))];

/** A call's first entity is its provider, and its second the model. */
export const monocle: Dialect = {
  name: 'monocle',
  origin: ({ name }) => name === 'monocle_apptrace',
  requestModel: [when(isCall, 'entity.2.name')],
  host: ['entity.1.provider_name'],
  inputTokens: counted('prompt_tokens'),
  outputTokens: counted('completion_tokens'),
  totalTokens: counted('total_tokens'),
  cacheReadTokens: counted('cache_read_input_tokens'),
  inputExcludesCache: ({ view }) => view.get('entity.1.type') === 'inference.anthropic',
};
