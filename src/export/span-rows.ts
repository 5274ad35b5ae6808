import type { Posting } from '../model/posting.js';
import type { Resource } from '../model/span.js';
import type { NewRow } from '../store/outbox.js';
import type { Item } from '../wire/envelope.js';
import { groupByOrigin } from '../wire/spans-to-json.js';
import { resourceHead, scopeHead } from '../wire/write-common.js';
import { rowsFor } from './batches.js';
import { type Destination, wants } from './destination.js';

const SERVICE_NAME = 'service.name';

function named(resource: Resource, serviceName: string): Resource {
  if (resource.attributes.get(SERVICE_NAME)) return resource;
  return { ...resource, attributes: new Map(resource.attributes).set(SERVICE_NAME, serviceName) };
}

/** In an order that keeps the spans of one resource and scope together. */
function itemsFor({ content, service_name }: Destination, spans: Posting[]): Item[] {
  const items: Item[] = [];
  for (const [origin, scopes] of groupByOrigin(spans)) {
    let head: { serviceName: string | null; bytes: Buffer } | undefined;
    for (const [instrumentation, members] of scopes) {
      const scope = scopeHead(instrumentation);
      for (const span of members) {
        const { serviceName } = span;
        const copy = span.copy(content);
        if (!copy) continue;
        if (head?.serviceName !== serviceName) {
          head = { serviceName, bytes: resourceHead(named(origin, serviceName ?? service_name)) };
        }
        items.push({ resource: head.bytes, scope, bytes: copy.bytes.subarray(copy.start, copy.end) });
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
