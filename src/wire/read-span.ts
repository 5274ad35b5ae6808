import { isZeroId } from '../model/ids.js';
import { blankSpan, type Span, type SpanEvent, type SpanLink } from '../model/span.js';
import { pastLimit, type WireLimits } from './limits.js';
import { BYTES, FIXED32, FIXED64, type ProtoCursor, tag, VARINT } from './proto-cursor.js';
import { readAttribute } from './read-common.js';
import type { ItemReader } from './read-request.js';

function readEvent(cursor: ProtoCursor, limits: WireLimits): SpanEvent {
  const outer = cursor.enter();
  const event: SpanEvent = { name: '', timeNs: 0n, attributes: new Map(), droppedAttributes: 0 };
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, FIXED64)) event.timeNs = cursor.fixed64();
    else if (field === tag(2, BYTES)) event.name = cursor.text();
    else if (field === tag(3, BYTES)) readAttribute(cursor, limits, event.attributes);
    else if (field === tag(4, VARINT)) event.droppedAttributes = cursor.uint32();
    else cursor.skip(field);
  }
  cursor.leave(outer);
  return event;
}

function readLink(cursor: ProtoCursor, limits: WireLimits): SpanLink {
  const outer = cursor.enter();
  const link: SpanLink = {
    traceId: '',
    spanId: '',
    traceState: '',
    flags: 0,
    attributes: new Map(),
    droppedAttributes: 0,
  };
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, BYTES)) link.traceId = cursor.hex();
    else if (field === tag(2, BYTES)) link.spanId = cursor.hex();
    else if (field === tag(3, BYTES)) link.traceState = cursor.text();
    else if (field === tag(4, BYTES)) readAttribute(cursor, limits, link.attributes);
    else if (field === tag(5, VARINT)) link.droppedAttributes = cursor.uint32();
    else if (field === tag(6, FIXED32)) link.flags = cursor.fixed32();
    else cursor.skip(field);
  }
  cursor.leave(outer);
  return link;
}

function readStatus(cursor: ProtoCursor, span: Span): void {
  const outer = cursor.enter();
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(2, BYTES)) span.statusMessage = cursor.text();
    else if (field === tag(3, VARINT)) span.statusCode = cursor.int32();
    else cursor.skip(field);
  }
  cursor.leave(outer);
}

function checkId(what: string, hex: string, bytes: number): void {
  if (hex === '') throw new Error(`the ${what} is missing`);
  if (hex.length !== bytes * 2) throw new Error(`the ${what} must be ${bytes} bytes, not ${hex.length / 2}`);
  if (isZeroId(hex)) throw new Error(`the ${what} is all zeros`);
}

/** Reads an OTLP Span straight into the model, without protobufjs's objects in between. */
export const readSpan: ItemReader<Span> = (cursor, resource, scope, limits) => {
  const span = blankSpan(resource, scope);
  let parentId = '';
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(9, BYTES)) readAttribute(cursor, limits, span.attributes);
    else if (field === tag(1, BYTES)) span.traceId = cursor.sharedHex();
    else if (field === tag(2, BYTES)) span.id = cursor.hex();
    else if (field === tag(3, BYTES)) span.traceState = cursor.text();
    else if (field === tag(4, BYTES)) parentId = cursor.sharedHex();
    else if (field === tag(5, BYTES)) span.name = cursor.text();
    else if (field === tag(6, VARINT)) span.kind = cursor.int32();
    else if (field === tag(7, FIXED64)) span.startNs = cursor.fixed64();
    else if (field === tag(8, FIXED64)) span.endNs = cursor.fixed64();
    else if (field === tag(10, VARINT)) span.droppedAttributes = cursor.uint32();
    else if (field === tag(11, BYTES)) span.events.push(readEvent(cursor, limits));
    else if (field === tag(12, VARINT)) span.droppedEvents = cursor.uint32();
    else if (field === tag(13, BYTES)) span.links.push(readLink(cursor, limits));
    else if (field === tag(14, VARINT)) span.droppedLinks = cursor.uint32();
    else if (field === tag(15, BYTES)) readStatus(cursor, span);
    else if (field === tag(16, FIXED32)) span.flags = cursor.fixed32();
    else cursor.skip(field);
    if (span.events.length + span.links.length > limits.attributes_per_span) {
      throw new Error(pastLimit('the number of events and links', 'attributes_per_span', limits));
    }
  }
  checkId('trace id', span.traceId, 16);
  checkId('span id', span.id, 8);
  if (!isZeroId(parentId)) {
    checkId('parent span id', parentId, 8);
    span.parentId = parentId;
  }
  return span;
};
