import type { Dialect, Source } from '../dialect.js';
import { onEvent } from '../sources.js';
import { SpanView } from '../span-view.js';

const END = /^LLM(Chat|Completion)EndEvent$/;

const providersReply: Source = ({ span }) => {
  const end = span.events.findLast(({ name }) => END.test(name));
  return end && new SpanView({ ...span, attributes: end.attributes }).unflatten('response.raw');
};

/** LlamaIndex's own exporter. All that it tells of a call is in the span's events. */
export const llamaIndex: Dialect = {
  name: 'llama-index',
  origin: ({ name }) => name === 'llamaindex.opentelemetry.tracer',
  model: [onEvent('response.raw.model')],
  requestModel: ['model_dict.model', 'model_dict.model_name'].flatMap((key) =>
    ['LLMChatStartEvent', 'LLMCompletionStartEvent'].map((event) => onEvent(key, event)),
  ),
  responseId: [onEvent('response.raw.id')],
  reply: [providersReply],
  plainContent: ['str_or_query_bundle'],
};
