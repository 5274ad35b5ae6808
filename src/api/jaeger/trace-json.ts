// A trace in the JSON of Jaeger's query service.
import { type Static, Type } from '@sinclair/typebox';
import { outgoingSpan } from '../../export/outgoing-span.js';
import { mergeLabels, parseLabels } from '../../model/labels.js';
import { type Resource, SPAN_KINDS, type Span } from '../../model/span.js';
import { type Value, valueToJson } from '../../model/value.js';
import type { Redactor } from '../../redact/redactor.js';
import { Count, choice } from '../../server/schema-parts.js';
import type { Bounded } from '../../store/bounded-rows.js';
import { UNKNOWN_SERVICE } from '../../store/search/services.js';
import type { TraceRow } from '../../store/traces/read-traces.js';
import { MATCH_SUMS } from '../../store/traces/trace-sums.js';
import { fitAnswer } from '../answer-size.js';

const Tag = Type.Object({
  key: Type.String(),
  type: choice(['string', 'bool', 'int64', 'float64']),
  value: Type.Union([Type.String(), Type.Boolean(), Type.Number()]),
});
type Tag = Static<typeof Tag>;

const Micros = Type.Integer({ description: 'Microseconds' });
const ids = { traceID: Type.String(), spanID: Type.String() };

const JaegerSpan = Type.Object({
  ...ids,
  processID: Type.String(),
  operationName: Type.String(),
  startTime: Micros,
  duration: Micros,
  references: Type.Array(Type.Object({ refType: choice(['CHILD_OF', 'FOLLOWS_FROM']), ...ids })),
  tags: Type.Array(Tag),
  logs: Type.Array(Type.Object({ timestamp: Count, fields: Type.Array(Tag) })),
  warnings: Type.Optional(Type.Array(Type.String())),
});
type JaegerSpan = Static<typeof JaegerSpan>;

export const JaegerTrace = Type.Object({
  traceID: Type.String(),
  spans: Type.Array(JaegerSpan),
  processes: Type.Record(Type.String(), Type.Object({ serviceName: Type.String(), tags: Type.Array(Tag) })),
});
export type JaegerTrace = Static<typeof JaegerTrace>;

const micros = (ns: bigint) => Number(ns / 1000n);

function tag([key, given]: [string, Value]): Tag {
  const value = valueToJson(given);
  if (typeof value === 'boolean') return { key, type: 'bool', value };
  if (typeof value === 'number') return { key, type: typeof given === 'bigint' ? 'int64' : 'float64', value };
  return { key, type: 'string', value: typeof value === 'string' ? value : JSON.stringify(value) };
}

/** What an exporter would send, with OTLP's own fields under the names that Jaeger gives them. */
function tagsOf(span: Span, redactor: Redactor): Tag[] {
  const { attributes } = outgoingSpan(span, 'full', redactor);
  const failed = span.status === 'error';
  const more = {
    'span.kind': span.kind > 0 && SPAN_KINDS[span.kind],
    error: failed,
    'otel.status_code': failed && 'ERROR',
    'otel.status_description': failed && span.error,
    'otel.scope.name': span.scope.name,
    'otel.scope.version': span.scope.version,
    'spanledger.uncounted_reason': span.uncounted,
  };
  for (const [key, value] of Object.entries(more)) if (value) attributes.set(key, value);
  const labels = parseLabels(mergeLabels(span.branchLabels, span.labels));
  for (const [name, value] of Object.entries(labels)) attributes.set(`label.${name}`, value);
  return Array.from(attributes, tag);
}

const totalsOf = (trace: TraceRow): Tag[] =>
  MATCH_SUMS.filter((key) => key.startsWith('total_') || Number(trace[key]) > 0).map((key) =>
    tag([`spanledger.trace.${key}`, key.endsWith('_cost') ? Number(trace[key]) : BigInt(trace[key])]),
  );

function jaegerSpan(span: Span, processID: string, redactor: Redactor): JaegerSpan {
  const { traceId: traceID, parentId, startNs } = span;
  return {
    traceID,
    spanID: span.id,
    processID,
    operationName: span.name,
    startTime: micros(startNs),
    duration: Math.max(0, micros((span.endNs ?? startNs) - startNs)),
    references: [
      ...(parentId === null ? [] : [{ refType: 'CHILD_OF' as const, traceID, spanID: parentId }]),
      ...span.links.map((link) => ({ refType: 'FOLLOWS_FROM' as const, traceID: link.traceId, spanID: link.spanId })),
    ],
    tags: tagsOf(span, redactor),
    logs: span.events.map(({ timeNs, name, attributes }) => ({
      timestamp: micros(timeNs),
      fields: [tag(['event', name]), ...Array.from(attributes, tag)],
    })),
  };
}

/** The API has no pages, so a trace that does not fit has its first spans, and a warning. */
export function jaegerTrace(trace: TraceRow, page: Bounded<Span>, redactor: Redactor, maxBytes: number): JaegerTrace {
  const processIds = new Map<Resource, string>();
  function withNewProcess(span: Span) {
    const { resource } = span;
    const known = processIds.get(resource);
    if (known) return { span: jaegerSpan(span, known, redactor) };
    const id = `p${processIds.size + 1}`;
    processIds.set(resource, id);
    const serviceName = span.serviceName ?? trace.service_name ?? UNKNOWN_SERVICE;
    const tags = Array.from(resource.attributes, tag).filter(({ key }) => key !== 'service.name');
    return { span: jaegerSpan(span, id, redactor), process: { serviceName, tags } };
  }
  const { items, last } = fitAnswer(page, withNewProcess, maxBytes);
  const spans = items.map(({ span }) => span);
  const root = spans[page.rows.findIndex(({ parentId }) => parentId === null)] ?? spans[0];
  root?.tags.push(...totalsOf(trace));
  if (root && last) {
    root.warnings = [`Only the first ${spans.length} spans are shown. Spanledger's own page has them all.`];
  }
  const processes = items.flatMap(({ span, process }) => (process ? [[span.processID, process]] : []));
  return { traceID: trace.id, spans, processes: Object.fromEntries(processes) };
}
