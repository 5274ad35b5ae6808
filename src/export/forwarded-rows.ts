import type { Content } from '../model/encoded-span.js';
import type { Rejections } from '../model/rejections.js';
import type { Resource, Scope } from '../model/span.js';
import type { CaptureMode } from '../redact/capture.js';
import { limitLog, limitMetric } from '../redact/content/log-content.js';
import type { Redactor } from '../redact/redactor.js';
import type { NewRow } from '../store/outbox.js';
import { type Item, packRequest } from '../wire/envelope.js';
import type { WireLimits } from '../wire/limits.js';
import { type MessageTree, readTree, writeTree } from '../wire/message-tree.js';
import { type ItemReader, readRequest } from '../wire/read-request.js';
import { resourceHead, scopeHead } from '../wire/write-common.js';
import { rowsFor } from './batches.js';
import type { Destination } from './destination.js';
import { encodeHeads, ITEM_TYPES, type QueuedItem } from './queued-items.js';
import { exportedHead, redactedCopy } from './redacted-copy.js';

/** The ledgers that have forwarded a resource's items. Spans need no such mark: one that comes back is a duplicate. */
const VIA = 'spanledger.via';

export interface Arrival {
  org: string;
  signal: 'logs' | 'metrics';
  request: Buffer;
  rejections: Rejections;
}

export interface ItemRules {
  redactor: Redactor;
  capture: CaptureMode;
}

interface Forwarder {
  stages: ItemRules;
  limits: WireLimits;
  ledgerId: string;
}

interface Opened extends QueuedItem {
  tree: MessageTree;
}

export function redactTree(tree: MessageTree, redactor: Redactor): void {
  for (const [field, text] of tree.texts) tree.texts.set(field, redactor.text(text));
  for (const [field, value] of tree.values) {
    tree.values.set(field, redactedCopy(new Map([['body', value]]), redactor).get('body') ?? null);
  }
  for (const attributes of tree.attributes.values()) redactor.attributes(attributes, 'attributes', []);
  for (const [, child] of tree.children) redactTree(child, redactor);
}

/** A redacted log record or metric, with as much content as this level allows. */
export function limitedTree(
  item: Omit<Opened, 'bytes'>,
  signal: Arrival['signal'],
  content: Content,
  { redactor, capture }: ItemRules,
): MessageTree {
  if (content === 'full') return item.tree;
  if (signal === 'metrics') return limitMetric(item.tree, redactor.content.rule);
  // As with spans, a preview holds no prompt that the capture mode would not keep.
  return limitLog(item.tree, item, redactor.content, content === 'preview' && capture === 'verbose');
}

function viaOf({ attributes }: Resource): string[] {
  const via = attributes.get(VIA);
  return typeof via === 'string' ? via.split(',') : [];
}

function outgoingResource(resource: Resource, redactor: Redactor, content: Content, ledgerId: string): Buffer {
  const outgoing = exportedHead(redactor.head(resource), content);
  const attributes = new Map(outgoing.attributes).set(VIA, [...viaOf(resource), ledgerId].join(','));
  return resourceHead({ ...outgoing, attributes });
}

/** The outbox rows for a request of logs or metrics, and the request without the items that were rejected. */
export function forwardedRows(
  { org, signal, request, rejections }: Arrival,
  destinations: Destination[],
  { stages, limits, ledgerId }: Forwarder,
): { rows: NewRow[]; accepted: Buffer } {
  const { redactor } = stages;
  const open: ItemReader<Opened> = (cursor, resource, scope) => {
    const bytes = cursor.rest();
    if (viaOf(resource).includes(ledgerId)) throw new Error('it was forwarded from here, and an exporter leads back');
    const tree = readTree(bytes, ITEM_TYPES[signal], limits);
    redactTree(tree, redactor);
    return { resource, scope, bytes, tree };
  };
  const rejectedBefore = rejections.count;
  const opened = readRequest(request, open, limits, rejections);

  function encode(content: Content): Item[] {
    const outgoing = opened.map((each) => ({ ...each, bytes: writeTree(limitedTree(each, signal, content, stages)) }));
    const ofScope = (scope: Scope) => scopeHead(exportedHead(redactor.head(scope), content));
    return encodeHeads(outgoing, (resource) => outgoingResource(resource, redactor, content, ledgerId), ofScope);
  }
  const levels = new Set(destinations.map(({ content }) => content));
  const encoded = new Map(Array.from(levels, (content) => [content, encode(content)]));
  return {
    rows: destinations.flatMap((each) => rowsFor(each, signal, org, encoded.get(each.content) ?? [])),
    accepted: rejections.count === rejectedBefore ? request : packRequest(encodeHeads(opened)),
  };
}
