import { Readable } from 'node:stream';
import { type Static, Type } from '@sinclair/typebox';
import { outgoingSpan } from '../export/outgoing-span.js';
import { toTraceId } from '../model/ids.js';
import { FreeForm, MaybeText } from '../server/schema-parts.js';
import { withScores } from '../store/scores/read-scores.js';
import type { Position } from '../store/search/sorting.js';
import { listSpans, type TraceRow } from '../store/traces/read-traces.js';
import { spansToOtlpJson } from '../wire/spans-to-json.js';
import { fitAnswer, jsonBytes, MAX_ANSWER_BYTES, STORED_BYTES_PER_PAGE, STREAM_STEP_BYTES } from './answer-size.js';
import { decodeCursor, encodeCursor, paging } from './cursor.js';
import type { Parts } from './parts.js';
import { route } from './route.js';
import { SpanJson, spanJson } from './span-json.js';
import { TraceJson, traceJson } from './trace-json.js';

const Params = Type.Object({
  id: Type.String({ description: "As hex in either case, as a UUID, or as the sender's own string" }),
});

const Answer = Type.Object(
  { trace: TraceJson, spans: Type.Array(SpanJson), next_cursor: MaybeText },
  { description: 'The trace and its spans by start time. next_cursor is set if it has more' },
);
export type TraceDetail = Static<typeof Answer>;

const OtlpAnswer = Type.Object(
  { resourceSpans: Type.Array(FreeForm) },
  { description: 'An OTLP ExportTraceServiceRequest' },
);

export const traceDetail = (maximum: number) =>
  route('GET /v1/traces/:id', {
    access: 'read',
    tags: ['traces'],
    summary: 'Read one trace',
    params: Params,
    querystring: Type.Object({
      ...paging,
      limit: Type.Integer({ minimum: 1, maximum, default: maximum, description: 'At most limits.spans_per_answer' }),
    }),
    answer: Answer,
    async handler({ params, query, caller }, { readTrace }) {
      const { limit, offset } = query;
      const after = decodeCursor('spansOfTrace', query);
      const { trace, page } = await readTrace(caller.org, [toTraceId(params.id)], async (client, row) => {
        const [scored] = await withScores(client, [row]);
        const page = await listSpans(client, row, { limit, maxBytes: STORED_BYTES_PER_PAGE, offset, after });
        return { trace: traceJson({ ...row, scores: scored?.scores ?? [] }), page };
      });
      const room = MAX_ANSWER_BYTES - jsonBytes(trace);
      const { items, last } = fitAnswer(page, (span) => spanJson(span, trace.agent_id), room);
      return { trace, spans: items, next_cursor: encodeCursor('spansOfTrace', query, last) };
    },
  });

/** One JSON document, written a page at a time, so that a trace of any size is whole and memory stays bounded. */
async function* exportDocument(trace: TraceRow, { read, limits, redactor }: Parts): AsyncGenerator<string> {
  let after: Position | undefined;
  let opening = '{"resourceSpans":[';
  do {
    const page = { limit: limits.spans_per_answer, maxBytes: STREAM_STEP_BYTES, offset: 0, after };
    const { rows: spans, hasMore } = await read((client) => listSpans(client, trace, page));
    const outgoing = spans.map((span) => outgoingSpan(span, 'full', redactor()));
    const groups = spansToOtlpJson(outgoing).resourceSpans.map((group) => JSON.stringify(group));
    yield opening + (after && groups.length > 0 ? ',' : '') + groups.join(',');
    opening = '';
    after = hasMore ? spans.at(-1) : undefined;
  } while (after);
  yield ']}\n';
}

export const traceExport = route('GET /v1/traces/:id/export', {
  access: 'read',
  tags: ['traces'],
  summary: 'Export one trace as OTLP JSON',
  params: Params,
  querystring: Type.Object({}),
  answer: OtlpAnswer,
  async handler({ params, caller }, parts, reply) {
    const trace = await parts.readTrace(caller.org, [toTraceId(params.id)], async (_, row) => row);
    await parts.audit({ caller, action: 'trace.export', resourceType: 'trace', resourceId: trace.id });
    return reply
      .type('application/json; charset=utf-8')
      .header('Content-Disposition', `attachment; filename="trace-${trace.id}.json"`)
      .send(Readable.from(exportDocument(trace, parts), { objectMode: false }));
  },
});
