import type { Resource, Span } from '../model/span.js';
import type { Redactor } from '../redact/redactor.js';
import type { NewRow } from '../store/outbox.js';
import type { Item } from '../wire/envelope.js';
import { ProtoWriter } from '../wire/proto-writer.js';
import { groupByOrigin } from '../wire/spans-to-json.js';
import { resourceHead, scopeHead } from '../wire/write-common.js';
import { writeSpan } from '../wire/write-span.js';
import { rowsFor } from './batches.js';
import { type Destination, wants } from './destination.js';
import { type Content, outgoingSpan } from './outgoing-span.js';

const USUAL_SPAN_BYTES = 1024;
const SERVICE_NAME = 'service.name';

interface EncodedSpan extends Omit<Item, 'resource'> {
  span: Span;
}

/** In an order that keeps the spans of one resource and scope together. */
function encode(spans: Span[], content: Content, redactor: Redactor): EncodedSpan[] {
  const writer = new ProtoWriter(spans.length * USUAL_SPAN_BYTES);
  const places: { span: Span; scope: Buffer; start: number; end: number }[] = [];
  for (const scopes of groupByOrigin(spans).values()) {
    for (const [origin, members] of scopes) {
      const scope = scopeHead(origin);
      for (const span of members) {
        const start = writer.length;
        writeSpan(writer, outgoingSpan(span, content, redactor));
        places.push({ span, scope, start, end: writer.length });
      }
    }
  }
  const all = writer.finish();
  return places.map(({ span, scope, start, end }) => ({ span, scope, bytes: all.subarray(start, end) }));
}

function named(resource: Resource, serviceName: string): Resource {
  if (resource.attributes.get(SERVICE_NAME)) return resource;
  return { ...resource, attributes: new Map(resource.attributes).set(SERVICE_NAME, serviceName) };
}

function withResources(encoded: EncodedSpan[], { service_name }: Destination): Item[] {
  let previous: Span | undefined;
  let resource: Buffer = Buffer.alloc(0);
  return encoded.map(({ span, scope, bytes }) => {
    if (span.resource !== previous?.resource || span.serviceName !== previous.serviceName) {
      resource = resourceHead(named(span.resource, span.serviceName ?? service_name));
    }
    previous = span;
    return { resource, scope, bytes };
  });
}

/** The outbox rows for the finished ones of newly stored spans. Each is encoded once for each level of content. */
export function spanRows(
  stored: { org: string; span: Span }[],
  destinations: Destination[],
  redactor: Redactor,
): NewRow[] {
  const finished = new Map<string, Span[]>();
  for (const { org, span } of stored) {
    if (span.endNs === null || span.status === 'running') continue;
    if (!finished.get(org)?.push(span)) finished.set(org, [span]);
  }
  return Array.from(finished).flatMap(([org, spans]) => {
    const encoded: Partial<Record<Content, EncodedSpan[]>> = {};
    return destinations
      .filter((destination) => wants(destination, 'traces', org))
      .flatMap((destination) => {
        const ready = encoded[destination.content] ?? encode(spans, destination.content, redactor);
        encoded[destination.content] = ready;
        return rowsFor(destination, 'traces', org, withResources(ready, destination));
      });
  });
}
