import { copyOf, type EncodedSpan, type ExportTarget } from '../model/encoded-span.js';
import type { Resource } from '../model/span.js';
import type { NewRow } from '../store/outbox.js';
import type { Item } from '../wire/envelope.js';
import { groupByOrigin } from '../wire/spans-to-json.js';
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
  for (const [origin, scopes] of groupByOrigin(spans)) {
    let head: { serviceName: string | null; bytes: Buffer } | undefined;
    for (const [instrumentation, members] of scopes) {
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
  const queued = new Map<ExportTarget, Map<string, EncodedSpan[]>>();
  for (const span of stored) {
    const { org } = span;
    for (const target of span.targets) {
      let spansByOrg = queued.get(target);
      if (!spansByOrg) {
        spansByOrg = new Map();
        queued.set(target, spansByOrg);
      }
      if (!spansByOrg.get(org)?.push(span)) spansByOrg.set(org, [span]);
    }
  }
  return Array.from(queued).flatMap(([target, spansByOrg]) =>
    Array.from(spansByOrg).flatMap(([org, spans]) => rowsFor(target, 'traces', org, itemsFor(target, spans))),
  );
}
