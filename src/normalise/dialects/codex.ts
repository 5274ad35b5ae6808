import type { SpanEvent } from '../../model/span.js';
import type { Dialect, Source } from '../dialect.js';
import { firstOf, onSpanOrEvent, readSource, serviceOf, usage, when } from '../sources.js';
import { asCount, asText, type SpanView } from '../span-view.js';

const nameOf = (event: SpanEvent) => asText(event.attributes.get('event.name')) ?? event.name;
const eventsNamed = (view: SpanView, name: string) => view.span.events.filter((event) => nameOf(event) === name);

/** A count summed over the responses that were completed during the span. */
function completed(key: string): Source {
  return (view) => {
    const counts = eventsNamed(view, 'codex.sse_event').flatMap(({ attributes }) =>
      attributes.get('event.kind') === 'response.completed' ? (asCount(attributes.get(key)) ?? []) : [],
    );
    return counts.length === 0 ? undefined : counts.reduce((sum, count) => sum + count);
  };
}

const toolResult =
  (key: string): Source =>
  (view) =>
    eventsNamed(view, 'codex.tool_result').at(-1)?.attributes.get(key);
const ofTurn = (name: string) => `codex.turn.token_usage.${name}`;

const CALL_INPUT = [...usage('input_tokens'), completed('input_token_count')];
const CALL_OUTPUT = [...usage('output_tokens'), completed('output_token_count')];

const spanType: Source = (view) => {
  if (view.span.name === 'session_task.turn' || view.get(ofTurn('input_tokens')) !== undefined) return 'agent';
  if (view.get('gen_ai.operation.name')) return undefined;
  if (firstOf(CALL_INPUT, view, asCount) !== undefined) return 'llm_call';
  // Many of its spans name the model without calling it.
  return eventsNamed(view, 'codex.tool_result').length > 0 ? 'tool_call' : 'other';
};

/** A response is recorded as an event and as a span, neither with an id. A turn's input only grows, so its counts name it. */
const countsAsId: Source = (view) => {
  const input = view.span.type === 'llm_call' && firstOf(CALL_INPUT, view, asCount);
  return input ? `codex-${input}-${firstOf(CALL_OUTPUT, view, asCount) ?? 0}` : undefined;
};

export const codex: Dialect = {
  name: 'codex',
  markers: ['codex.*'],
  origin: (_scope, resource) => /^codex([_-](cli|exec|tui|app|mcp|vscode|desktop|sdk)|$)/i.test(serviceOf(resource)),
  wornBy: ({ events }) => events.length > 0 && events.some((event) => nameOf(event).startsWith('codex.')),
  spanType: [spanType],
  provider: onSpanOrEvent('provider_name'),
  requestModel: onSpanOrEvent('model', 'slug'),
  responseId: ['gen_ai.response.id', countsAsId],
  toolName: [toolResult('tool_name'), 'tool_name'],
  toolCallId: [toolResult('call_id'), 'call_id'],
  userId: onSpanOrEvent('user.account_id'),
  // A numeric thread.id is the operating system's.
  sessionKey: [
    ...onSpanOrEvent('conversation.id'),
    when((view) => /\D/.test(view.text('thread.id') ?? ''), 'thread.id'),
  ],
  inputTokens: [...CALL_INPUT, ofTurn('input_tokens')],
  outputTokens: [...CALL_OUTPUT, ofTurn('output_tokens')],
  // tool_token_count holds the total.
  totalTokens: ['codex.usage.total_tokens', completed('tool_token_count'), ofTurn('total_tokens')],
  cacheReadTokens: [completed('cached_token_count'), ofTurn('cached_input_tokens')],
  cacheWriteTokens: [completed('cache_write_token_count')],
  thinkingTokens: [
    'codex.usage.reasoning_output_tokens',
    completed('reasoning_token_count'),
    ofTurn('reasoning_output_tokens'),
  ],
  status: [
    (view) => view.span.type === 'tool_call' && String(readSource(toolResult('success'), view)) === 'false' && 'error',
  ],
  input: onSpanOrEvent('prompt', 'arguments'),
  output: [toolResult('output')],
  plainContent: ['prompt', 'arguments', 'output'],
};
