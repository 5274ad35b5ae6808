// The text of stored traces and spans, read and written apart from their figures.
import type { Declaration } from '../../model/declaration.js';
import { IDENTITIES } from '../../model/dimensions.js';
import { recordOf } from '../../model/record-of.js';
import type { Span } from '../../model/span.js';
import { formatTimeOrNull } from '../../model/time.js';
import type { Contribution, TraceKey, TraceSummary } from '../../model/trace.js';
import { attributesToJson } from '../../model/value.js';
import type { Client } from '../database.js';
import { encodeOrigin, readOrigins, saveOrigins } from '../spans/origins.js';
import type { PlacedTrace, SpanRange } from '../spans/reprice-spans.js';
import { storeEvent, storeLink, storeOtlp } from '../spans/span-documents.js';
import { type SpanRow, spansOf } from '../spans/span-row.js';
import { KEY_LISTS, KEY_NAMES, keyLists, MATCHES_KEY } from '../spans/stored-spans.js';
import { CONTRIBUTION_COLUMNS, type ContributionRow, contributionOf } from '../traces/contributions.js';
import { holdTraces } from '../traces/marks.js';
import { restoreDeclaration, type StoredDeclaration, storeDeclaration } from '../traces/trace-documents.js';
import { isAmongKeys, keyParameters } from '../traces/trace-keys.js';

const SPANS_PER_READ = 1000;

export const rangeValues = ({ org, fromNs, toNs }: SpanRange) => [
  org,
  formatTimeOrNull(fromNs) ?? '-infinity',
  formatTimeOrNull(toNs) ?? 'infinity',
];

/** For `rangeValues` as $1 to $3. */
export const overlapsRange = (start: string, end: string) =>
  `($1::text IS NULL OR org = $1) AND ${start} < $3 AND coalesce(greatest(${start}, ${end}), 'infinity') >= $2`;

const IN_RANGE = overlapsRange('start_time', `coalesce(end_time, 'infinity')`);

export async function countTraces(client: Client, range: SpanRange): Promise<number> {
  const { rows } = await client.query<{ count: number }>(
    `SELECT count(*) FROM traces WHERE ${IN_RANGE}`,
    rangeValues(range),
  );
  return rows[0]?.count ?? 0;
}

export interface StoredTrace extends PlacedTrace {
  spanCount: number;
  declared: Declaration | undefined;
}

type TraceRow = Omit<StoredTrace, 'declared'> & { declared: StoredDeclaration | null };
const TRACE_COLUMNS = 'org, id, trace_day AS "traceDay", span_count AS "spanCount", declared';
const traceOf = (row: TraceRow): StoredTrace => ({
  ...row,
  declared: row.declared ? restoreDeclaration(row.declared) : undefined,
});

export async function nextTraces(client: Client, range: SpanRange, after: TraceKey | undefined, limit: number) {
  const { rows } = await client.query<TraceRow>(
    `SELECT ${TRACE_COLUMNS} FROM traces WHERE ${IN_RANGE} AND (id, org) > ($4, $5) ORDER BY id, org LIMIT $6`,
    [...rangeValues(range), after?.id ?? '0'.repeat(32), after?.org ?? '', limit],
  );
  return rows.map(traceOf);
}

/** Locks the traces without having them totalled again. */
export async function holdStored(
  client: Client,
  traces: TraceKey[],
): Promise<(StoredTrace & { before: Contribution })[]> {
  await holdTraces(client, traces);
  const { rows } = await client.query<TraceRow & ContributionRow>(
    `SELECT ${TRACE_COLUMNS}, ${CONTRIBUTION_COLUMNS} FROM traces t WHERE ${isAmongKeys('id')}`,
    keyParameters(traces),
  );
  return rows.map((row) => ({ ...traceOf(row), before: contributionOf(row) }));
}

/** The spans of these traces, in pages of one organisation and day. */
export async function* readSpans(client: Client, traces: PlacedTrace[]) {
  const groups = new Map(traces.map(({ org, traceDay }) => [traceDay + org, { org, traceDay }]));
  for (const { org, traceDay } of groups.values()) {
    const ids = traces.filter((trace) => trace.org === org && trace.traceDay === traceDay).map(({ id }) => id);
    await client.query(
      'DECLARE texts NO SCROLL CURSOR FOR SELECT * FROM spans WHERE trace_id = ANY($1) AND org = $2 AND trace_day = $3',
      [ids, org, traceDay],
    );
    const next = async () => (await client.query<SpanRow>(`FETCH ${SPANS_PER_READ} FROM texts`)).rows;
    for (let rows = await next(); rows.length > 0; rows = await next()) {
      const originOf = await readOrigins(
        client,
        org,
        traceDay,
        rows.map((row) => row.origin_id),
      );
      yield { org, traceDay, spans: spansOf(rows, originOf) };
    }
    await client.query('CLOSE texts');
  }
}

const json = (value: unknown) =>
  value === null || (Array.isArray(value) && value.length === 0) ? null : JSON.stringify(value);

type SpanText = [type: string, of: (span: Span) => string | null];

/** Each column that can hold a sender's text, but for those that prices are found by. */
const SPAN_TEXTS: Record<string, SpanText> = {
  name: ['text', (span) => span.name],
  error: ['text', (span) => span.error],
  error_class: ['text', (span) => span.errorClass],
  ...recordOf(IDENTITIES, 'column', ({ field }): SpanText => ['text', (span) => span[field]]),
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
/** Notes on what was taken out. They are no reason to write a span. */
const SPAN_NOTES: typeof SPAN_TEXTS = {
  redacted_fields: ['json', (span) => json(span.redactedFields)],
  withheld_keys: ['json', (span) => json(span.withheldKeys)],
};

export const textsOf = (span: Span) => Object.values(SPAN_TEXTS).map(([, of]) => of(span));

export async function saveSpanTexts(client: Client, org: string, traceDay: string, spans: Span[]): Promise<void> {
  if (spans.length === 0) return;
  await saveOrigins(
    client,
    spans.map((span) => ({ ...span, org, traceDay })),
  );
  const columns = Object.entries({ ...SPAN_TEXTS, ...SPAN_NOTES });
  await client.query(
    `UPDATE spans s SET ${columns.map(([name, [type]]) => `${name} = k.${name}::${type}`)}
     FROM unnest(${KEY_LISTS}, ${columns.map((_, index) => `$${index + 6}::text[]`)})
       AS k (${KEY_NAMES}, ${columns.map(([name]) => name)})
     WHERE ${MATCHES_KEY}`,
    [
      ...keyLists(spans.map(({ traceId, id }) => ({ org, traceDay, traceId, id }))),
      ...columns.map(([, [, of]]) => spans.map(of)),
    ],
  );
}

const TRACE_TEXTS = {
  external_id: 'externalId',
  name: 'name',
  error: 'error',
  ...recordOf(IDENTITIES, 'column', ({ field }) => field),
  input_preview: 'inputPreview',
  output_preview: 'outputPreview',
} as const;

export async function saveTraceTexts(client: Client, traces: (StoredTrace & { after: TraceSummary })[]): Promise<void> {
  const names = Object.keys(TRACE_TEXTS);
  await client.query(
    `UPDATE traces t SET declared = k.declared::jsonb, ${names.map((name) => `${name} = k.${name}`)}
     FROM unnest($1::uuid[], $2::text[], $3::text[], ${names.map((_, index) => `$${index + 4}::text[]`)})
       AS k (id, org, declared, ${names})
     WHERE t.id = ANY($1) AND (t.id, t.org) = (k.id, k.org)`,
    [
      ...keyParameters(traces),
      traces.map(({ declared }) => declared && JSON.stringify(storeDeclaration(declared))),
      ...Object.values(TRACE_TEXTS).map((key) => traces.map(({ after }) => after[key])),
    ],
  );
}
