import type { ExportCopy, Posting } from '../model/posting.js';
import type { Resource } from '../model/span.js';
import type { ExportCopier } from '../pipeline/intake.js';
import type { NewRow } from '../store/outbox.js';
import type { Item } from '../wire/envelope.js';
import { piecesOf } from '../wire/pieces.js';
import { ProtoWriter } from '../wire/proto-writer.js';
import { groupByOrigin } from '../wire/spans-to-json.js';
import { resourceHead, scopeHead } from '../wire/write-common.js';
import { writeSpan } from '../wire/write-span.js';
import { rowsFor } from './batches.js';
import { type Destination, wants } from './destination.js';
import { type Content, outgoingSpan } from './outgoing-span.js';

const SERVICE_NAME = 'service.name';

const encodeSpan = piecesOf((capacity) => new ProtoWriter(capacity), writeSpan);

/** Encodes a finished span once for each level of content that its organisation's destinations get. */
export function exportCopier(destinations: Destination[]): ExportCopier {
  const audiences = new Map<string, [Content, string[]][]>();
  function audienceOf(org: string): [Content, string[]][] {
    const names = new Map<Content, string[]>();
    for (const { name, content } of destinations.filter((each) => wants(each, 'traces', org))) {
      names.set(content, [...(names.get(content) ?? []), name]);
    }
    audiences.set(org, Array.from(names));
    return Array.from(names);
  }
  return (org, span, redactor) => {
    if (span.endNs === null || span.status === 'running') return undefined;
    return (audiences.get(org) ?? audienceOf(org)).map(
      ([content, names]): ExportCopy => ({
        destinations: names,
        piece: encodeSpan(outgoingSpan(span, content, redactor)),
      }),
    );
  };
}

function named(resource: Resource, serviceName: string): Resource {
  if (resource.attributes.get(SERVICE_NAME)) return resource;
  return { ...resource, attributes: new Map(resource.attributes).set(SERVICE_NAME, serviceName) };
}

/** In an order that keeps the spans of one resource and scope together. */
function itemsFor({ name, service_name }: Destination, spans: Posting[]): Item[] {
  const items: Item[] = [];
  for (const [origin, scopes] of groupByOrigin(spans)) {
    let head: { serviceName: string | null; bytes: Buffer } | undefined;
    for (const [instrumentation, members] of scopes) {
      const scope = scopeHead(instrumentation);
      for (const { serviceName, copies } of members) {
        const copy = copies?.find(({ destinations }) => destinations.includes(name));
        if (!copy) continue;
        if (head?.serviceName !== serviceName) {
          head = { serviceName, bytes: resourceHead(named(origin, serviceName ?? service_name)) };
        }
        items.push({ resource: head.bytes, scope, bytes: copy.piece.bytes.subarray(copy.piece.start, copy.piece.end) });
      }
    }
  }
  return items;
}

/** The outbox rows for newly stored spans. */
export function spanRows(stored: { org: string; span: Posting }[], destinations: Destination[]): NewRow[] {
  const spansByOrg = new Map<string, Posting[]>();
  for (const { org, span } of stored) {
    if (!spansByOrg.get(org)?.push(span)) spansByOrg.set(org, [span]);
  }
  return Array.from(spansByOrg).flatMap(([org, spans]) =>
    destinations
      .filter((destination) => wants(destination, 'traces', org))
      .flatMap((destination) => rowsFor(destination, 'traces', org, itemsFor(destination, spans))),
  );
}
