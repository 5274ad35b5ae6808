// What a native span looks like to those who read it as OTLP: destinations, and a trace's export.
import { picoToUsd } from '../../model/money.js';
import { OTLP_STATUS, SPAN_KINDS, type Span, type SpanType } from '../../model/span.js';
import { SUMMED_TOKENS } from '../../model/usage.js';
import type { Attributes } from '../../model/value.js';

const CLIENT = SPAN_KINDS.indexOf('client');
const INTERNAL = SPAN_KINDS.indexOf('internal');

const OPERATIONS: Partial<Record<SpanType, string>> = {
  llm_call: 'chat',
  tool_call: 'execute_tool',
  agent: 'invoke_agent',
  embedding: 'embeddings',
};

function addGenAiAttributes(span: Span): void {
  const { attributes, usage } = span;
  const operation = OPERATIONS[span.type];
  if (operation && !attributes.has('gen_ai.operation.name')) attributes.set('gen_ai.operation.name', operation);
  if (span.agentId !== null) attributes.set('gen_ai.agent.id', span.agentId);
  if (span.provider !== null) attributes.set('gen_ai.provider.name', span.provider);
  if (span.model !== null) attributes.set('gen_ai.request.model', span.model);
  if (span.responseId !== null) attributes.set('gen_ai.response.id', span.responseId);
  if (span.finishReason !== null) attributes.set('gen_ai.response.finish_reasons', [span.finishReason]);
  if (span.toolName !== null) attributes.set('gen_ai.tool.name', span.toolName);
  if (span.toolCallId !== null) attributes.set('gen_ai.tool.call.id', span.toolCallId);
  for (const { kind, attribute } of SUMMED_TOKENS)
    if (usage[kind] !== null) attributes.set(attribute, BigInt(usage[kind]));
  if (span.reportedCost !== null) attributes.set('gen_ai.usage.cost', picoToUsd(span.reportedCost));
}

function withholdContent(span: Span): void {
  if (span.input === null && span.output === null) return;
  const attributes: Attributes = new Map();
  if (span.input !== null) attributes.set('input.value', span.input);
  if (span.output !== null) attributes.set('output.value', span.output);
  span.withheld = { attributes };
}

/** Fills in the OTLP side of a span from its typed fields. */
export function addOtlpView(span: Span): void {
  span.kind = span.type === 'llm_call' ? CLIENT : INTERNAL;
  if (span.status === 'success') span.statusCode = OTLP_STATUS.ok;
  if (span.status === 'error') {
    span.statusCode = OTLP_STATUS.error;
    span.statusMessage = span.error ?? '';
  }
  addGenAiAttributes(span);
  withholdContent(span);
}
