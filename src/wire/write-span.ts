import type { Span, SpanEvent, SpanLink } from '../model/span.js';
import type { ProtoWriter } from './proto-writer.js';
import { writeAttributed } from './write-common.js';

function writeEvent(writer: ProtoWriter, event: SpanEvent): void {
  const body = writer.open(11);
  writer.fixed64(1, event.timeNs);
  if (event.name) writer.text(2, event.name);
  writeAttributed(writer, 3, event);
  writer.close(body);
}

function writeLink(writer: ProtoWriter, link: SpanLink): void {
  const body = writer.open(13);
  if (link.traceId) writer.hex(1, link.traceId);
  if (link.spanId) writer.hex(2, link.spanId);
  if (link.traceState) writer.text(3, link.traceState);
  writeAttributed(writer, 4, link);
  if (link.flags) writer.fixed32(6, link.flags);
  writer.close(body);
}

/** Writes the fields of an OTLP Span straight from the model. */
export function writeSpan(writer: ProtoWriter, span: Span): void {
  writer.hex(1, span.traceId);
  writer.hex(2, span.id);
  if (span.traceState) writer.text(3, span.traceState);
  if (span.parentId) writer.hex(4, span.parentId);
  if (span.name) writer.text(5, span.name);
  if (span.kind) writer.int64(6, BigInt(span.kind));
  writer.fixed64(7, span.startNs);
  writer.fixed64(8, span.endNs ?? 0n);
  writeAttributed(writer, 9, span);
  for (const event of span.events) writeEvent(writer, event);
  if (span.droppedEvents) writer.uint32(12, span.droppedEvents);
  for (const link of span.links) writeLink(writer, link);
  if (span.droppedLinks) writer.uint32(14, span.droppedLinks);
  const status = writer.open(15);
  if (span.statusMessage) writer.text(2, span.statusMessage);
  if (span.statusCode) writer.int64(3, BigInt(span.statusCode));
  writer.close(status);
  if (span.flags) writer.fixed32(16, span.flags);
}
