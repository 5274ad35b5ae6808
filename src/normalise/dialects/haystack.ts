import type { SpanType } from '../../model/span.js';
import type { Dialect, Source } from '../dialect.js';
import { inJson, spanName, typeFrom } from '../sources.js';
import type { SpanView } from '../span-view.js';

function componentType(view: SpanView): SpanType | undefined {
  const type = view.text('haystack.component.type') ?? '';
  return type.endsWith('Generator') ? 'llm_call' : type.endsWith('Embedder') ? 'embedding' : undefined;
}

/** A call's model and usage are only in what it answered. */
const answer = (view: SpanView) =>
  view.json('haystack.agent.step.llm.output') ?? (componentType(view) && view.json('haystack.component.output'));

const inMeta = (name: string): Source[] =>
  ['haystack.agent.step.llm.output', 'haystack.component.output'].flatMap((key) =>
    [inJson(key, 'replies', 0, 'meta', name), inJson(key, 'meta', 0, name), inJson(key, 'meta', name)].map(
      (find) => (view: SpanView) => answer(view) && find(view),
    ),
  );

export const haystack: Dialect = {
  name: 'haystack',
  markers: ['haystack.*'],
  spanType: [
    typeFrom(spanName, { 'haystack.agent.step.llm': 'llm_call', 'haystack.agent.step.tool': 'tool_call' }),
    componentType,
  ],
  model: inMeta('model'),
  finishReason: inMeta('finish_reason'),
  toolName: ['haystack.tool.name'],
  toolCallId: ['haystack.tool.call.id'],
  reply: [answer],
};
