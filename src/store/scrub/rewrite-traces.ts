// The text of stored traces and spans, read and written apart from their figures.
import { IDENTITIES } from '../../model/dimensions.js';
import { groupBy } from '../../model/group-by.js';
import { recordOf } from '../../model/record-of.js';
import type { Span } from '../../model/span.js';
import type { TraceSummary } from '../../model/trace.js';
import { attributesToJson } from '../../model/value.js';
import { inPages } from '../cursor.js';
import type { Client } from '../database.js';
import type { SetColumns } from '../row-arrays.js';
import { encodeOrigin, saveOrigins } from '../spans/origins.js';
import { storeEvent, storeLink, storeOtlp } from '../spans/span-documents.js';
import { type SpanRow, spansOf } from '../spans/span-row.js';
import { type SpanKey, spanUpdate } from '../spans/stored-spans.js';
import type { StoredTrace } from '../traces/stored-traces.js';
import { storeDeclaration } from '../traces/trace-documents.js';
import { traceUpdate } from '../traces/trace-keys.js';

const SPANS_PER_READ = 1000;

/** The spans of these traces, in pages of one organisation and day. */
export async function* readSpans(client: Client, traces: StoredTrace[]) {
  const sql = 'SELECT * FROM spans WHERE trace_id = ANY($1) AND org = $2 AND trace_day = $3';
  for (const [org, own] of groupBy(traces, (trace) => trace.org)) {
    for (const [traceDay, filed] of groupBy(own, (trace) => trace.traceDay)) {
      const pages = inPages<SpanRow>(client, SPANS_PER_READ, sql, [filed.map(({ id }) => id), org, traceDay]);
      for await (const rows of pages) yield { org, traceDay, spans: await spansOf(client, org, traceDay, rows) };
    }
  }
}

const json = (value: unknown) =>
  value === null || (Array.isArray(value) && value.length === 0) ? null : JSON.stringify(value);

/** Each column that can hold a sender's text, but for those that prices are found by. */
const SPAN_TEXTS: SetColumns<Span> = {
  name: ['text', (span) => span.name],
  error: ['text', (span) => span.error],
  error_class: ['text', (span) => span.errorClass],
  ...recordOf(IDENTITIES, 'column', ({ field }): SetColumns<Span>[string] => ['text', (span) => span[field]]),
  response_id: ['text', (span) => span.responseId],
  finish_reason: ['text', (span) => span.finishReason],
  tool_name: ['text', (span) => span.toolName],
  tool_call_id: ['text', (span) => span.toolCallId],
  input_preview: ['text', (span) => span.input],
  output_preview: ['text', (span) => span.output],
  attributes: ['json', (span) => json(attributesToJson(span.attributes))],
  origin_id: ['uuid', (span) => encodeOrigin(span).id],
  events: ['json', (span) => json(span.events.map(storeEvent))],
  links: ['json', (span) => json(span.links.map(storeLink))],
  otlp: ['json', (span) => json(storeOtlp(span))],
};

export const textsOf = (span: Span) => Object.values(SPAN_TEXTS).map(([, of]) => of(span));

const updateTexts = spanUpdate<Span & SpanKey>({
  ...SPAN_TEXTS,
  // Notes on what was taken out. They are no reason to write a span.
  redacted_fields: ['json', (span) => json(span.redactedFields)],
  withheld_keys: ['json', (span) => json(span.withheldKeys)],
});

export async function saveSpanTexts(client: Client, org: string, traceDay: string, spans: Span[]): Promise<void> {
  if (spans.length === 0) return;
  const placed = spans.map((span) => ({ ...span, org, traceDay }));
  await saveOrigins(client, placed);
  await updateTexts(client, placed);
}

type Rewritten = StoredTrace & { after: TraceSummary };

export const saveTraceTexts = traceUpdate<Rewritten>({
  declared: ['jsonb', ({ declared }) => declared && JSON.stringify(storeDeclaration(declared))],
  external_id: ['text', ({ after }) => after.externalId],
  name: ['text', ({ after }) => after.name],
  error: ['text', ({ after }) => after.error],
  ...recordOf(IDENTITIES, 'column', ({ field }): SetColumns<Rewritten>[string] => [
    'text',
    ({ after }) => after[field],
  ]),
  input_preview: ['text', ({ after }) => after.inputPreview],
  output_preview: ['text', ({ after }) => after.outputPreview],
});
