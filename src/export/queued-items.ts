// The spans, log records and metrics of an outbox row, opened and closed again.
import { Rejections } from '../model/rejections.js';
import type { Resource, Scope } from '../model/span.js';
import { nsToMs } from '../model/time.js';
import type { QueuedRow } from '../store/outbox-edits.js';
import type { Item } from '../wire/envelope.js';
import type { WireLimits } from '../wire/limits.js';
import { type MessageTree, readTree } from '../wire/message-tree.js';
import { ProtoCursor } from '../wire/proto-cursor.js';
import { messageType } from '../wire/protos.js';
import { readLogRecord } from '../wire/read-log-record.js';
import { readRequest } from '../wire/read-request.js';
import { readSpan } from '../wire/read-span.js';
import { resourceHead, scopeHead } from '../wire/write-common.js';

export interface QueuedItem {
  resource: Resource;
  scope: Scope;
  bytes: Buffer;
}

/** What is queued has passed the limits of its day, and has grown since. */
const NO_LIMITS: WireLimits = {
  request_bytes: Infinity,
  spans_per_request: Infinity,
  attributes_per_span: Infinity,
  value_bytes: Infinity,
  nesting_depth: Infinity,
};
export const ITEM_TYPES = { logs: messageType('LogRecord'), metrics: messageType('Metric') };

export function itemsOfRequest(request: Buffer): QueuedItem[] {
  const rejections = new Rejections();
  const open = (cursor: ProtoCursor, resource: Resource, scope: Scope) => ({ resource, scope, bytes: cursor.rest() });
  const items = readRequest(request, open, NO_LIMITS, rejections);
  if (rejections.count > 0) throw new Error(`The export queue cannot be read: ${rejections.explain('item')}`);
  return items;
}

export const spanOf = ({ bytes, resource, scope }: QueuedItem) =>
  readSpan(new ProtoCursor(bytes), resource, scope, NO_LIMITS);

export const logRecordOf = ({ bytes, resource, scope }: QueuedItem) =>
  readLogRecord(new ProtoCursor(bytes), resource, scope, NO_LIMITS);

export const treeOf = ({ bytes }: QueuedItem, signal: keyof typeof ITEM_TYPES): MessageTree =>
  readTree(bytes, ITEM_TYPES[signal], NO_LIMITS);

/** A metric counts from when it was queued, as does anything without a time or with one in the future. */
export function ageOf(item: QueuedItem, { signal, queuedNs }: QueuedRow): { atMs: number; traceId?: string } {
  const noLaterThanQueued = (ns: bigint) => nsToMs(ns > 0n && ns < queuedNs ? ns : queuedNs);
  if (signal === 'metrics') return { atMs: nsToMs(queuedNs) };
  if (signal === 'logs') {
    const { timeNs, observedNs } = logRecordOf(item);
    return { atMs: noLaterThanQueued(timeNs || observedNs) };
  }
  const { traceId, startNs, endNs } = spanOf(item);
  return { atMs: noLaterThanQueued(endNs || startNs), traceId };
}

/** The items under their encoded heads. Those that share a head share its bytes. */
export function encodeHeads(items: QueuedItem[], ofResource = resourceHead, ofScope = scopeHead): Item[] {
  const heads = new Map<Resource | Scope, Buffer>();
  return items.map(({ resource, scope, bytes }) => {
    const item = {
      resource: heads.get(resource) ?? ofResource(resource),
      scope: heads.get(scope) ?? ofScope(scope),
      bytes,
    };
    heads.set(resource, item.resource).set(scope, item.scope);
    return item;
  });
}
