import type { Dialect, Source } from '../dialect.js';
import { inJson } from '../sources.js';
import type { SpanView } from '../span-view.js';

const isGenerator = (view: SpanView) => /Generator$/.test(view.text('haystack.component.type') ?? '');

/** A call's model and usage are only in what it answered. */
const answer = (view: SpanView) =>
  view.json('haystack.agent.step.llm.output') ??
  (isGenerator(view) ? view.json('haystack.component.output') : undefined);

const inMeta = (name: string): Source[] =>
  ['haystack.agent.step.llm.output', 'haystack.component.output'].flatMap((key) =>
    [inJson(key, 'replies', 0, 'meta', name), inJson(key, 'meta', 0, name)].map(
      (find) => (view: SpanView) => answer(view) && find(view),
    ),
  );

export const haystack: Dialect = {
  name: 'haystack',
  markers: ['haystack.*'],
  spanType: [(view) => (view.span.name === 'haystack.agent.step.llm' || isGenerator(view)) && 'llm_call'],
  model: inMeta('model'),
  finishReason: inMeta('finish_reason'),
  reply: [answer],
};
