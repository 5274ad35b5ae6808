// Brings what waits for export under today's rules, at the level of content that its exporter has today.
import { isDeepStrictEqual } from 'node:util';
import { resolveDestinations } from '../../export/destination.js';
import type { ItemEdit } from '../../export/edit-rows.js';
import { limitedTree, redactTree } from '../../export/forwarded-rows.js';
import { makeOutgoing } from '../../export/outgoing-span.js';
import { ageOf, type QueuedItem, spanOf, treeOf } from '../../export/queued-items.js';
import { exportedHead } from '../../export/redacted-copy.js';
import type { Content } from '../../model/encoded-span.js';
import type { Resource, Scope } from '../../model/span.js';
import { msToNs } from '../../model/time.js';
import type { Stages } from '../../pipeline/stages.js';
import { applyCapture } from '../../redact/capture.js';
import { writeTree } from '../../wire/message-tree.js';
import { ProtoWriter } from '../../wire/proto-writer.js';
import { writeSpan } from '../../wire/write-span.js';
import type { Job } from '../job.js';

const INPUT_PREVIEW = 'spanledger.input_preview';
const OUTPUT_PREVIEW = 'spanledger.output_preview';

/** The span takes the way of ingest again, but for pricing: the cost that it carries stays. */
function scrubbedSpan(item: QueuedItem, content: Content, { normalise, redactor, capture }: Stages): Buffer {
  const span = spanOf(item);
  normalise(span);
  // What was worked out when it arrived is among its attributes, and is not worked out anew.
  const input = span.attributes.get(INPUT_PREVIEW);
  if (typeof input === 'string') span.input = input;
  span.responseId = null;
  for (const key of [INPUT_PREVIEW, OUTPUT_PREVIEW]) span.attributes.delete(key);
  redactor.span(span);
  applyCapture(span, capture);
  const writer = new ProtoWriter();
  writeSpan(writer, makeOutgoing(span, content, redactor));
  const bytes = writer.finish();
  // Attributes that were taken out and put back have only changed places.
  return isDeepStrictEqual(spanOf({ ...item, bytes }), spanOf(item)) ? item.bytes : bytes;
}

function scrubbedTree(item: QueuedItem, signal: 'logs' | 'metrics', content: Content, stages: Stages): Buffer {
  const tree = treeOf(item, signal);
  redactTree(tree, stages.redactor);
  const bytes = writeTree(limitedTree({ ...item, tree }, signal, content, stages));
  return bytes.equals(item.bytes) ? item.bytes : bytes;
}

export function underTodaysRules({ settings, stages, fromNs = 0n, toNs }: Job): ItemEdit {
  const levels = new Map(resolveDestinations(settings).map(({ name, content }) => [name, content]));
  /** Items that shared a head still do. */
  const heads = new WeakMap<Resource | Scope, Resource | Scope>();

  function scrubbedHead<Head extends Resource | Scope>(head: Head, content: Content): Head {
    if (!heads.has(head)) {
      const { exported: _levels, ...kept } = exportedHead(stages.redactor.head<Resource | Scope>(head), content);
      heads.set(head, isDeepStrictEqual(kept, head) ? head : kept);
    }
    return heads.get(head) as Head;
  }

  return (item, row) => {
    const atNs = msToNs(ageOf(item, row).atMs);
    if (atNs < fromNs || (toNs !== undefined && atNs >= toNs)) return item;
    // Nothing says any more what an exporter that has left the settings may have.
    const content = levels.get(row.destination) ?? 'none';
    const { signal } = row;
    const bytes =
      signal === 'traces' ? scrubbedSpan(item, content, stages) : scrubbedTree(item, signal, content, stages);
    const [resource, scope] = [scrubbedHead(item.resource, content), scrubbedHead(item.scope, content)];
    return bytes === item.bytes && resource === item.resource && scope === item.scope
      ? item
      : { resource, scope, bytes };
  };
}
