import { copyOf, type EncodedSpan, type ExportTarget } from '../model/encoded-span.js';
import { groupBy } from '../model/group-by.js';
import type { Resource } from '../model/span.js';
import type { NewRow } from '../store/outbox.js';
import type { Item } from '../wire/envelope.js';
import { resourceHead, scopeHead } from '../wire/write-common.js';
import { rowsFor } from './batches.js';
import { exportedHead } from './redacted-copy.js';

const SERVICE_NAME = 'service.name';

function named(resource: Resource, serviceName: string): Resource {
  if (resource.attributes.get(SERVICE_NAME)) return resource;
  return { ...resource, attributes: new Map(resource.attributes).set(SERVICE_NAME, serviceName) };
}

/** In an order that keeps the spans of one resource and scope together. */
function itemsFor({ content, service_name }: ExportTarget, spans: EncodedSpan[]): Item[] {
  const items: Item[] = [];
  for (const [origin, ofOrigin] of groupBy(spans, (span) => span.resource)) {
    let head: { serviceName: string | null; bytes: Buffer } | undefined;
    for (const [instrumentation, members] of groupBy(ofOrigin, (span) => span.scope)) {
      const scope = scopeHead(exportedHead(instrumentation, content));
      for (const span of members) {
        const { serviceName } = span;
        const copy = copyOf(span, content);
        if (!copy) continue;
        if (head?.serviceName !== serviceName) {
          head = {
            serviceName,
            bytes: resourceHead(named(exportedHead(origin, content), serviceName ?? service_name)),
          };
        }
        items.push({ resource: head.bytes, scope, bytes: copy });
      }
    }
  }
  return items;
}

/** The outbox rows for newly stored spans, to the exporters that their requests began with. */
export function spanRows(stored: EncodedSpan[]): NewRow[] {
  const targets = new Set<ExportTarget>();
  for (const span of stored) for (const target of span.targets) targets.add(target);
  return Array.from(targets).flatMap((target) => {
    const wanted = stored.filter((span) => span.targets.includes(target));
    const byOrg = groupBy(wanted, (span) => span.org);
    return Array.from(byOrg).flatMap(([org, spans]) => rowsFor(target, 'traces', org, itemsFor(target, spans)));
  });
}
