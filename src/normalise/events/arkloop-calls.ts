import type { RunEvent } from '../../model/run-event.js';
import { addTokens } from '../../model/usage.js';
import type { JsonObject } from '../../model/value.js';
import type { SpanDraft } from './draft.js';
import { attributesOf, contentOf, countOf, objectOf, textOf } from './fields.js';
import { pairSpan, pairUp } from './pairs.js';

const PICO_PER_MICRO = 1_000_000n;

/** Anthropic's two cache counts lie outside the input, and OpenAI's and Gemini's `cached_tokens` inside it. */
function spendingOf(data: JsonObject): Pick<SpanDraft, 'usage' | 'reportedCost'> {
  const sent = objectOf(data.usage);
  const input = countOf(sent.input_tokens);
  const cached = countOf(sent.cached_tokens);
  const cacheRead = cached || (countOf(sent.cache_read_input_tokens) ?? cached);
  const cacheWrite = countOf(sent.cache_creation_input_tokens);
  const apart = addTokens(cacheWrite ?? 0, cached && cached <= (input ?? 0) ? 0 : cacheRead);
  const cost = objectOf(data.cost);
  const micros = /^usd$/i.test(textOf(cost.currency) ?? 'usd') ? countOf(cost.amount_micros) : null;
  return {
    usage: {
      input: apart > 0 ? addTokens(apart, input) : input,
      output: countOf(sent.output_tokens),
      cacheRead,
      cacheWrite,
      cacheWrite1h: null,
      thinking: countOf(sent.reasoning_tokens),
    },
    reportedCost: micros === null ? null : BigInt(micros) * PICO_PER_MICRO,
  };
}

/** A span for each model turn. The totals on the `terminal` event go to the root, and only if no turn has usage. */
export function arkloopModelCalls(events: RunEvent[], root: SpanDraft, terminal: RunEvent | undefined): SpanDraft[] {
  const idOf = (event: RunEvent) => textOf(event.data.llm_call_id);
  const pairs = pairUp(events, {
    opens: ['llm.request'],
    closes: ['llm.turn.completed'],
    keyOf: () => '',
    idOf,
    // A run asks one thing at a time, so an answer is to the latest attempt.
    durationOf: () => 0n,
  });
  const pairOf = new Map(pairs.map((pair) => [pair.first, pair]));
  const calls: SpanDraft[] = [];
  const completed = new Set<string | null>();
  let route: JsonObject = {};
  for (const event of events) {
    const { type, data } = event;
    const latest = calls.at(-1);
    const pair = pairOf.get(event);
    if (type === 'run.route.selected') route = data;
    else if (type === 'message.delta' && data.channel !== 'thinking') {
      const speaker = latest ?? root;
      speaker.output = (speaker.output ?? '') + (textOf(data.content_delta) ?? '');
    } else if (/^run\.(llm\.retry|provider_fallback|failed)$/.test(type) && latest && latest.usage === undefined) {
      const error = textOf(data.message) ?? textOf(objectOf(data.error).message) ?? event.errorClass ?? type;
      const failure = { status: 'error', endNs: event.timeNs, error, errorClass: event.errorClass } as const;
      if (latest.status !== 'error') Object.assign(latest, failure);
    } else if (pair && (pair.open || !completed.has(idOf(event)))) {
      if (idOf(event) !== null) completed.add(idOf(event));
      const answer = pair.close?.data;
      const model =
        textOf(answer?.model) ?? textOf(data.model) ?? textOf(objectOf(data.payload).model) ?? textOf(route.model);
      calls.push({
        ...pairSpan(pair, root, null),
        name: model ?? 'model call',
        type: 'llm_call',
        model,
        provider: textOf(data.provider_kind) ?? textOf(route.provider_kind),
        finishReason: textOf(answer?.finish_reason),
        input: objectOf(data.payload).messages || objectOf(data.payload).input ? contentOf(data.payload) : null,
        attributes: attributesOf('arkloop', { ...route, ...data }, ['llm_call_id', 'api_mode', 'route_id']),
        ...(answer && spendingOf(answer)),
      });
    }
  }
  const isMetered = calls.some(({ usage, reportedCost }) => usage?.input || usage?.output || reportedCost);
  if (terminal && !isMetered && (terminal.data.usage || terminal.data.cost)) {
    const { model = textOf(route.model), provider } = calls.at(-1) ?? {};
    Object.assign(root, spendingOf(terminal.data), { model, provider });
  }
  return calls;
}
