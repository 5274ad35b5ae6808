import { IDENTITIES } from '../model/dimensions.js';
import { usdToPico } from '../model/money.js';
import { remembering } from '../model/remember.js';
import { OTLP_STATUS, SPAN_TYPES, type Span, type SpanType } from '../model/span.js';
import { readBilling } from './billing/read-billing.js';
import { readInput, readOutput } from './content/previews.js';
import type { Dialect, Source } from './dialect.js';
import { readRole } from './read-role.js';
import { readUsage } from './read-usage.js';
import { createRecogniser, type Reading } from './recognise.js';
import { firstOf } from './sources.js';
import { asAmount, asText, SpanView } from './span-view.js';

/** Fills in what an OTLP span means. */
export type Normaliser = (span: Span) => void;

/** Frameworks that put their own name where the provider's belongs. */
const NOT_PROVIDERS = new Set([
  ...['strands-agents', 'strands_agents', 'gcp.vertex.agent', 'google_adk', 'langchain', 'langgraph', 'llama_index'],
  ...['microsoft.agent_framework', 'agent_framework', 'autogen', 'ag2', 'crewai', 'pydantic_ai', 'spring_ai'],
  ...['agno', 'haystack', 'smolagents', 'openai_agents', 'claude_agent_sdk', 'unknown', 'other', '_other'],
]);

function asProvider(found: unknown): string | undefined {
  const provider = asText(found)?.toLowerCase();
  return provider && NOT_PROVIDERS.has(provider) ? undefined : provider;
}

const asSpanType = (found: unknown): SpanType | undefined =>
  SPAN_TYPES.includes(found as SpanType) ? (found as SpanType) : undefined;

/** Some emitters write their list of reasons as JSON, or as Python prints it. */
function asFinishReason(found: unknown): string | undefined {
  const text = asText(found);
  return text && /^[[(]/.test(text) ? /\w[\w.-]*/.exec(text)?.[0] : text;
}

const isEmbedder = remembering((model: string) => /embed/i.test(model));

/** For a span that does not say what it is. Baggage puts a model's name on a database's spans too. */
function inferType(view: SpanView, toolName: string | null): SpanType {
  if (view.span.model === null) return toolName === null ? 'other' : 'tool_call';
  return (view.get('db.system.name') ?? view.get('db.system')) ? 'other' : 'llm_call';
}

const textIn = (sources: Source[], view: SpanView) => firstOf(sources, view, asText) ?? null;

function readFields(view: SpanView, { sources }: Reading): void {
  const { span } = view;
  for (const { field } of IDENTITIES) span[field] = textIn(sources[field], view);
  span.requestModel = textIn(sources.requestModel, view);
  span.model = textIn(sources.model, view) ?? span.requestModel;
  span.provider = firstOf(sources.provider, view, asProvider) ?? null;
  span.type = firstOf(sources.spanType, view, asSpanType) ?? inferType(view, textIn(sources.toolName, view));
  // Many emitters have one type for all calls.
  if (span.type === 'llm_call' && span.model !== null && isEmbedder(span.model)) span.type = 'embedding';
  if (span.type === 'tool_call') {
    span.toolName = textIn(sources.toolName, view) ?? (span.name || null);
    span.toolCallId = textIn(sources.toolCallId, view);
  } else {
    span.responseId = textIn(sources.responseId, view);
    span.finishReason = firstOf(sources.finishReason, view, asFinishReason) ?? null;
  }
  // Zero is what emitters write for a call that did not stream.
  if (span.type === 'llm_call') span.ttftMs = firstOf(sources.ttftMs, view, asAmount) || null;
}

function readCost(view: SpanView, { sources }: Reading): void {
  const trusted = firstOf(sources.trustedCost, view, asAmount);
  // Zero is what emitters write when they do not know.
  const dollars = trusted || (firstOf(sources.cost, view, asAmount) ?? trusted);
  view.span.reportedCost = dollars === undefined ? null : usdToPico(dollars);
  view.span.reportedCostTrusted = trusted !== undefined && dollars === trusted;
}

const asOutcome = (found: unknown) =>
  found === 'error' || found === 'cancelled' || found === 'running' ? found : undefined;

function readOutcome(view: SpanView, { sources }: Reading): void {
  const { span } = view;
  const failed = span.statusCode === OTLP_STATUS.error;
  span.status = firstOf(sources.status, view, asOutcome) ?? (failed ? 'error' : span.status);
  if (span.status === 'running') span.endNs = null;
  if (failed || span.status === 'error')
    span.error = span.statusMessage || (firstOf(sources.error, view, asText) ?? null);
}

/** Unless `verbose`, input is not read, and of the output only what does not repeat the input. */
export function createNormaliser(dialects: Dialect[], verbose = false): Normaliser {
  const recognise = createRecogniser(dialects);
  return (span) => {
    const view = new SpanView(span);
    const reading = recognise(span);
    for (const dialect of reading.dialects) dialect.repair?.(view);
    readFields(view, reading);
    span.usage = readUsage(view, reading);
    readRole(view, reading);
    readCost(view, reading);
    readBilling(view, reading);
    readOutcome(view, reading);
    if (verbose) span.input = readInput(view, reading) ?? null;
    span.output = readOutput(view, reading, verbose) ?? null;
    span.marks = reading;
  };
}
