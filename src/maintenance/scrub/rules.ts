// Shows stored data to the stages of ingest, which hold the rules.
import { hashHex } from '../../model/ids.js';
import type { RunEvent } from '../../model/run-event.js';
import { blankResource, blankScope, blankSpan, type Span } from '../../model/span.js';
import { renderParts } from '../../normalise/content/render.js';
import type { Stages } from '../../pipeline/stages.js';
import { applyCapture, label } from '../../redact/capture.js';
import { protectEvent } from '../../redact/events.js';
import type { Redactor } from '../../redact/redactor.js';

/** Where a log record's reply was made into a preview, which verbose capture does in full. */
const RENDERED_REPLIES: Partial<Record<RunEvent['source'], string>> = { 'gen-ai': 'output', 'gemini-cli': 'response' };

/** Without thinking and the arguments of tool calls. */
const brief = (text: string) => renderParts([{ kind: 'text', text }], false) || null;

/** What normal capture keeps of a stored output. One from verbose capture is read as another Spanledger's would be. */
function normalOutput({ type, parentId, input, output }: Span, { normalise }: Stages): string | null {
  if (output === null) return null;
  if (input === null) return type === 'tool_call' ? output : brief(output);
  const span = { ...blankSpan(blankResource(), blankScope()), parentId };
  span.attributes.set('spanledger.span_type', type);
  span.attributes.set('spanledger.input_preview', input).set('spanledger.output_preview', output);
  normalise(span);
  return span.output;
}

/** In place. */
export function scrubSpan(span: Span, stages: Stages): void {
  const { responseId } = span;
  const wasHidden = span.redactedFields.includes('response_id');
  if (stages.capture === 'normal') span.output = normalOutput(span, stages);
  stages.redactor.span(span);
  applyCapture(span, stages.capture);
  // Calls with one response id count once, so ids that differ must still differ.
  if (responseId && span.responseId !== responseId) span.responseId = wasHidden ? responseId : hashHex(responseId, 32);
}

export function scrubEvent<Event extends RunEvent>(event: Event, stages: Stages): Event {
  const key = stages.capture === 'normal' ? RENDERED_REPLIES[event.source] : undefined;
  const reply = key && event.data[key];
  const data = key && typeof reply === 'string' ? { ...event.data, [key]: brief(reply) ?? '' } : event.data;
  const kept = protectEvent({ ...event, data }, stages);
  return { ...event, ...kept, redactedFields: Array.from(new Set(kept.redactedFields)) };
}

export const scrubUserId = (id: string, redactor: Redactor): string =>
  label(redactor.named('user_id', redactor.userId(id))) ?? id;
