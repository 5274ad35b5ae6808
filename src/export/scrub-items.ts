// Brings what was queued earlier under today's rules, and down to a level of content.
import { isDeepStrictEqual } from 'node:util';
import type { Content } from '../model/encoded-span.js';
import type { Resource, Scope } from '../model/span.js';
import type { Normaliser } from '../normalise/normaliser.js';
import { applyCapture } from '../redact/capture.js';
import { packRequest } from '../wire/envelope.js';
import { writeTree } from '../wire/message-tree.js';
import { ProtoWriter } from '../wire/proto-writer.js';
import { writeSpan } from '../wire/write-span.js';
import type { SignalName } from './destination.js';
import { type ItemRules, limitedTree, redactTree } from './forwarded-rows.js';
import { makeOutgoing } from './outgoing-span.js';
import { encodeHeads, itemsOfRequest, type QueuedItem, spanOf, treeOf } from './queued-items.js';
import { exportedHead } from './redacted-copy.js';

export interface QueueRules extends ItemRules {
  normalise: Normaliser;
}

const CAVEATS = 'spanledger.cost_caveats';
const INPUT_PREVIEW = 'spanledger.input_preview';
const OUTPUT_PREVIEW = 'spanledger.output_preview';

/** The span takes the way of ingest again, but for pricing: the cost that it carries stays. */
function scrubbedSpan(item: QueuedItem, content: Content, { normalise, redactor, capture }: QueueRules): Buffer {
  const span = spanOf(item);
  normalise(span);
  // What was worked out when it arrived is among its attributes, and is not worked out anew.
  const input = span.attributes.get(INPUT_PREVIEW);
  if (typeof input === 'string') span.input = input;
  Object.assign(span, { responseId: null, toolName: null, billing: null });
  for (const key of [INPUT_PREVIEW, OUTPUT_PREVIEW]) span.attributes.delete(key);
  redactor.span(span);
  applyCapture(span, capture);
  const caveats = span.attributes.get(CAVEATS);
  makeOutgoing(span, content, redactor);
  if (caveats) span.attributes.set(CAVEATS, caveats);
  const writer = new ProtoWriter();
  writeSpan(writer, span);
  const bytes = writer.finish();
  // Attributes that were taken out and put back have only changed places.
  return isDeepStrictEqual(spanOf({ ...item, bytes }), spanOf(item)) ? item.bytes : bytes;
}

function scrubbedTree(item: QueuedItem, signal: 'logs' | 'metrics', content: Content, stages: QueueRules): Buffer {
  const tree = treeOf(item, signal);
  redactTree(tree, stages.redactor);
  const bytes = writeTree(limitedTree({ ...item, tree }, signal, content, stages));
  return bytes.equals(item.bytes) ? item.bytes : bytes;
}

/** What it makes gives back the same item where nothing changes. */
export function itemScrubber(stages: QueueRules) {
  /** Items that shared a head still do. */
  const heads = new WeakMap<Resource | Scope, Resource | Scope>();

  function scrubbedHead<Head extends Resource | Scope>(head: Head, content: Content): Head {
    if (!heads.has(head)) {
      const { exported: _levels, ...kept } = exportedHead(stages.redactor.head<Resource | Scope>(head), content);
      heads.set(head, isDeepStrictEqual(kept, head) ? head : kept);
    }
    return heads.get(head) as Head;
  }

  return (item: QueuedItem, signal: SignalName, content: Content): QueuedItem => {
    const bytes =
      signal === 'traces' ? scrubbedSpan(item, content, stages) : scrubbedTree(item, signal, content, stages);
    const [resource, scope] = [scrubbedHead(item.resource, content), scrubbedHead(item.scope, content)];
    return bytes === item.bytes && resource === item.resource && scope === item.scope
      ? item
      : { resource, scope, bytes };
  };
}

export function scrubRequest(request: Buffer, signal: SignalName, content: Content, stages: QueueRules): Buffer {
  const scrub = itemScrubber(stages);
  return packRequest(encodeHeads(itemsOfRequest(request).map((item) => scrub(item, signal, content))));
}
