import { type Static, Type } from '@sinclair/typebox';
import { mergeLabels, parseLabels } from '../model/labels.js';
import { picoToUsd } from '../model/money.js';
import { COST_SOURCES } from '../model/price.js';
import { recordOf } from '../model/record-of.js';
import { SPAN_KINDS, SPAN_TYPES, type Span, STATUSES, UNCOUNTED_REASONS } from '../model/span.js';
import { durationMs, formatTime, formatTimeOrNull } from '../model/time.js';
import { SUMMED_TOKENS } from '../model/usage.js';
import { attributesToJson } from '../model/value.js';
import { costTerms, type CostTerm as Term } from '../pricing/cost.js';
import { isTokens, quotedPer, scaled } from '../pricing/units.js';
import { Count, choice, Dollars, FreeForm, MaybeText, nullable, Time } from '../server/schema-parts.js';

const CostTerm = Type.Object({
  tokens: nullable(Count),
  rate_per_million: nullable(Dollars),
  quantity: Type.Optional(Type.Number({ description: 'Of a unit that is not tokens' })),
  rate: Type.Optional(nullable(Dollars, { description: 'For one of that unit' })),
  cost: Dollars,
});

export const SpanJson = Type.Object({
  id: Type.String(),
  trace_id: Type.String(),
  parent_span_id: MaybeText,
  span_type: choice(SPAN_TYPES),
  name: Type.String(),
  kind: choice(SPAN_KINDS),
  status: choice(STATUSES),
  error: MaybeText,
  error_class: MaybeText,
  retryable: nullable(Type.Boolean()),
  start_time: Time,
  end_time: nullable(Time),
  duration_ms: nullable(Type.Number()),
  ttft_ms: nullable(Type.Number(), { description: 'The time to the first token, where the emitter gives it' }),
  agent_id: MaybeText,
  nearest_agent_id: nullable(Type.String(), { description: 'The agent that it belongs to, in usage and searches' }),
  labels: Type.Record(Type.String(), Type.String(), { description: 'Its own, and those that it inherits' }),
  provider: MaybeText,
  model: MaybeText,
  request_model: MaybeText,
  finish_reason: MaybeText,
  tool_name: MaybeText,
  tool_call_id: MaybeText,
  ...recordOf(SUMMED_TOKENS, 'column', ({ partOf }) =>
    nullable(Count, partOf ? { description: `Part of the ${partOf}` } : {}),
  ),
  service_tier: nullable(Type.String(), { description: 'The tier that served, or else the one asked for' }),
  units: Type.Record(Type.String(), Type.Number(), { description: 'Quantities beyond the token keys' }),
  total_cost: nullable(Dollars),
  cost_caveats: Type.Array(Type.String(), { description: 'Why the cost is a guess. Empty where it is sure' }),
  reported_cost: nullable(Dollars, { description: "The emitter's own figure" }),
  cost_source: nullable(choice(COST_SOURCES)),
  cost_breakdown: nullable(Type.Record(Type.String(), CostTerm), {
    description:
      'The terms that add up to total_cost: input, output, cache_read, cache_creation, cache_creation_1h and units, or reported',
  }),
  priced_as: nullable(Type.String(), { description: 'The configured price or catalogue entry that gave the rates' }),
  priced_above_input_tokens: nullable(Count, { description: 'The start of the long-context tier, where one applied' }),
  discount_percent: nullable(Type.Number(), { description: 'Already taken off the rates' }),
  counted: Type.Boolean({ description: "False where its usage is left out of the trace's totals" }),
  uncounted_reason: nullable(choice(UNCOUNTED_REASONS)),
  input_preview: MaybeText,
  output_preview: MaybeText,
  trace_state: MaybeText,
  attributes: FreeForm,
  resource: FreeForm,
  scope: Type.Object({ name: Type.String(), version: MaybeText, attributes: FreeForm }),
  events: Type.Array(Type.Object({ name: Type.String(), time: Time, attributes: FreeForm })),
  links: Type.Array(
    Type.Object({ trace_id: Type.String(), span_id: Type.String(), trace_state: MaybeText, attributes: FreeForm }),
  ),
  redaction: Type.Object({
    applied: Type.Boolean(),
    fields: Type.Array(Type.String(), { description: 'Where secrets were taken out' }),
    withheld: Type.Array(Type.String(), { description: 'The keys whose text was not kept, or not all of it' }),
  }),
});
export type SpanJson = Static<typeof SpanJson>;

function termJson({ unit, quantity, rate, cost }: Term): Static<typeof CostTerm> {
  if (isTokens(unit)) return { tokens: quantity, rate_per_million: rate, cost: picoToUsd(cost) };
  const forOne = rate && scaled(rate, 1 / quotedPer(unit));
  return { tokens: null, rate_per_million: null, quantity, rate: forOne, cost: picoToUsd(cost) };
}

function costBreakdown(span: Span): SpanJson['cost_breakdown'] {
  const { price } = span;
  if (!price) return null;
  if (!price.rates) return { reported: { tokens: null, rate_per_million: null, cost: picoToUsd(price.cost) } };
  return Object.fromEntries(costTerms(span, price.rates).map((each) => [each.term, termJson(each)]));
}

export function spanJson(span: Span, traceAgentId: string | null): SpanJson {
  const { usage, price, scope } = span;
  return {
    id: span.id,
    trace_id: span.traceId,
    parent_span_id: span.parentId,
    span_type: span.type,
    name: span.name,
    kind: SPAN_KINDS[span.kind] ?? 'unspecified',
    status: span.status,
    error: span.error,
    error_class: span.errorClass,
    retryable: span.retryable,
    start_time: formatTime(span.startNs),
    end_time: formatTimeOrNull(span.endNs),
    duration_ms: durationMs(span.startNs, span.endNs),
    ttft_ms: span.ttftMs,
    agent_id: span.agentId,
    nearest_agent_id: span.branchAgentId ?? traceAgentId,
    labels: parseLabels(mergeLabels(span.branchLabels, span.labels)),
    provider: span.provider,
    model: span.model,
    request_model: span.requestModel,
    finish_reason: span.finishReason,
    tool_name: span.toolName,
    tool_call_id: span.toolCallId,
    ...recordOf(SUMMED_TOKENS, 'column', ({ kind }) => usage[kind]),
    service_tier: span.serviceTier,
    units: span.units ?? {},
    cost_caveats: [...(price?.caveats ?? [])],
    total_cost: price && picoToUsd(price.cost),
    reported_cost: span.reportedCost === null ? null : picoToUsd(span.reportedCost),
    cost_source: price?.source ?? null,
    cost_breakdown: costBreakdown(span),
    priced_as: price?.rates?.priced_as ?? null,
    priced_above_input_tokens: price?.rates?.above_input_tokens ?? null,
    discount_percent: price?.rates?.discount_percent ?? null,
    counted: span.uncounted === null,
    uncounted_reason: span.uncounted,
    input_preview: span.input,
    output_preview: span.output,
    trace_state: span.traceState || null,
    attributes: attributesToJson(span.attributes),
    resource: attributesToJson(span.resource.attributes),
    scope: { name: scope.name, version: scope.version || null, attributes: attributesToJson(scope.attributes) },
    events: span.events.map((event) => ({
      name: event.name,
      time: formatTime(event.timeNs),
      attributes: attributesToJson(event.attributes),
    })),
    links: span.links.map((link) => ({
      trace_id: link.traceId,
      span_id: link.spanId,
      trace_state: link.traceState || null,
      attributes: attributesToJson(link.attributes),
    })),
    redaction: { applied: span.redactedFields.length > 0, fields: span.redactedFields, withheld: span.withheldKeys },
  };
}
