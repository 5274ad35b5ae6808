import { IDENTITIES, type Identity } from '../model/dimensions.js';
import type { Content } from '../model/encoded-span.js';
import { picoToUsd } from '../model/money.js';
import { type Attributed, OTLP_STATUS, type Span, type SpanType, type Withheld } from '../model/span.js';
import { cutToCharacters } from '../model/text.js';
import { PREVIEW_CHARACTERS } from '../model/trace.js';
import { TOKENS } from '../model/usage.js';
import type { Attributes, Value } from '../model/value.js';
import { classifyFailure } from '../normalise/classify-failure.js';
import { plainNames } from '../normalise/dialects/plain-names.js';
import { firstOf } from '../normalise/sources.js';
import { asText, SpanView } from '../normalise/span-view.js';
import type { Redactor } from '../redact/redactor.js';
import { redactedCopy } from './redacted-copy.js';

const OPERATION = 'gen_ai.operation.name';
/** The operations that make a span's type evident. The first is written where the span has none. */
const OPERATIONS: Partial<Record<SpanType, Value[]>> = {
  llm_call: ['chat', 'generate_content', 'text_completion'],
  tool_call: ['execute_tool'],
  agent: ['invoke_agent', 'invoke_workflow'],
  embedding: ['embeddings'],
};

/** The standard attributes that make one of ours needless, best first. */
const STANDARD_KEYS: Partial<Record<Identity, string[]>> = {
  agentId: ['gen_ai.agent.id', 'gen_ai.agent.name'],
  userId: ['user.id', 'enduser.id'],
  sessionKey: ['gen_ai.conversation.id', 'session.id'],
};

function addMissing(attributes: Attributes, key: string, value: Value | undefined): void {
  if (value !== null && value !== undefined && !attributes.has(key)) attributes.set(key, value);
}

/** What a reader would work out from an ordinary span is not written on it, so that it stays as it was sent. */
function addLabels(attributes: Attributes, span: Span, isOrdinary: boolean): void {
  for (const { field, column } of IDENTITIES) {
    const label = span[field];
    // The service is named on the resource.
    if (label === null || field === 'serviceName') continue;
    const standard = STANDARD_KEYS[field]?.find((each) => attributes.has(each));
    if (standard && attributes.get(standard) === label) continue;
    if (isOrdinary && !standard && firstOf(plainNames[field] ?? [], new SpanView(span), asText) === label) continue;
    attributes.set(`spanledger.${column}`, label);
  }
}

function addOutcome(attributes: Attributes, span: Span, isOrdinary: boolean): void {
  if (span.status === 'cancelled' || span.status === 'running') attributes.set('spanledger.status', span.status);
  if (span.errorClass === null) return;
  const evident: Span = { ...span, errorClass: null, retryable: null };
  classifyFailure(evident);
  if (isOrdinary && evident.errorClass === span.errorClass && evident.retryable === span.retryable) return;
  attributes.set('spanledger.error_class', span.errorClass);
  if (span.retryable !== null) attributes.set('spanledger.retryable', span.retryable);
}

function addMeaning(attributes: Attributes, span: Span): void {
  const operations = OPERATIONS[span.type];
  addMissing(attributes, OPERATION, operations?.[0]);
  const isOrdinary = span.type === 'other' && !attributes.has(OPERATION) && !span.model && !span.toolName;
  if (!isOrdinary && !operations?.includes(attributes.get(OPERATION) ?? null)) {
    attributes.set('spanledger.span_type', span.type);
  }
  const asked = span.requestModel ?? span.model;
  addMissing(attributes, 'gen_ai.provider.name', span.provider);
  const named = attributes.get('gen_ai.provider.name');
  if (span.provider !== null && named !== span.provider) attributes.set('spanledger.provider', span.provider);
  addMissing(attributes, 'gen_ai.request.model', asked);
  if (span.model !== asked) addMissing(attributes, 'gen_ai.response.model', span.model);
  addMissing(attributes, 'gen_ai.response.id', span.responseId);
  if (span.finishReason) addMissing(attributes, 'gen_ai.response.finish_reasons', [span.finishReason]);
  addMissing(attributes, 'gen_ai.tool.name', span.toolName);
  addMissing(attributes, 'gen_ai.tool.call.id', span.toolCallId);
  addLabels(attributes, span, isOrdinary);
  addOutcome(attributes, span, isOrdinary);
}

/** What these were read from may have been withheld. */
function addBilling(attributes: Attributes, { serviceTier, units, billing, price }: Span): void {
  if (serviceTier !== null) attributes.set('spanledger.service_tier', serviceTier);
  if (units) attributes.set('spanledger.units', JSON.stringify(units));
  if (billing) attributes.set('spanledger.billing', JSON.stringify(billing));
  if (price?.caveats.length) attributes.set('spanledger.cost_caveats', [...price.caveats]);
  else attributes.delete('spanledger.cost_caveats');
}

function addUsageAndCost(attributes: Attributes, { usage, price, reportedCost }: Span): void {
  let hasUsage = false;
  for (const { kind, attribute } of TOKENS) {
    const count = usage[kind];
    if (count === null) continue;
    attributes.set(attribute, BigInt(Math.trunc(count)));
    hasUsage = true;
  }
  if (hasUsage) attributes.set('spanledger.usage.normalised', true);
  if (!price) return;
  const cost = picoToUsd(price.cost);
  attributes.set('gen_ai.usage.cost', cost).set('spanledger.cost', cost).set('spanledger.cost_source', price.source);
  // Ours may just have taken its place.
  if (reportedCost !== null && reportedCost !== price.cost) {
    attributes.set('spanledger.reported_cost', picoToUsd(reportedCost));
  }
}

function setPreview(attributes: Attributes, key: string, text: string | null, content: Content): void {
  // One from a Spanledger upstream must not carry more than this destination may have.
  if (text === null || content === 'none') attributes.delete(key);
  else attributes.set(key, content === 'full' ? text : cutToCharacters(text, PREVIEW_CHARACTERS));
}

function putBack(span: Span, { attributes, events, links, name, statusMessage }: Withheld, redactor: Redactor): void {
  for (const [key, value] of redactedCopy(attributes, redactor)) span.attributes.set(key, value);
  const redacted = <Part extends Attributed>(part: Part) => ({
    ...part,
    attributes: redactedCopy(part.attributes, redactor),
  });
  if (events) span.events = events.map((event) => ({ ...redacted(event), name: redactor.text(event.name) }));
  if (links) span.links = links.map((link) => ({ ...redacted(link), traceState: redactor.text(link.traceState) }));
  if (name) span.name = redactor.text(name);
  if (statusMessage) span.statusMessage = redactor.text(statusMessage);
}

/** What verbose capture kept beside the previews goes no further. Other copies share the events and links. */
function limitContent(span: Span, redactor: Redactor): void {
  const { output } = span;
  const own = <Part extends Attributed>(part: Part) => ({ ...part, attributes: new Map(part.attributes) });
  span.events = span.events.map(own);
  span.links = span.links.map(own);
  redactor.content.withhold(span, 'normal');
  span.output = output;
}

/**
 * Makes a stored span into what others get: all that it came with, and what was worked out about it, as attributes.
 * With `full`, its previews are whole and what was withheld is put back, redacted.
 */
export function makeOutgoing(span: Span, content: Content, redactor: Redactor): Span {
  const { attributes, withheld } = span;
  if (content === 'full' && withheld) putBack(span, withheld, redactor);
  else if (span.withheldKeys.length > 0) attributes.set('spanledger.withheld', span.withheldKeys);
  if (content !== 'full' && redactor.content.mode === 'verbose') limitContent(span, redactor);
  addMeaning(attributes, span);
  addUsageAndCost(attributes, span);
  addBilling(attributes, span);
  setPreview(attributes, 'spanledger.input_preview', span.input, content);
  setPreview(attributes, 'spanledger.output_preview', span.output, content);
  if (span.status === 'error' && span.statusCode === OTLP_STATUS.unset) {
    span.statusCode = OTLP_STATUS.error;
    span.statusMessage ||= span.error ?? '';
  }
  span.withheld = null;
  return span;
}

/** The same, but the given span is not changed. */
export function outgoingSpan(span: Span, content: Content, redactor: Redactor): Span {
  return makeOutgoing({ ...span, attributes: new Map(span.attributes) }, content, redactor);
}
