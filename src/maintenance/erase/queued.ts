// What an erasure takes out of the export queue.

import type { ItemEdit } from '../../export/edit-rows.js';
import { logRecordOf, type QueuedItem, spanOf, treeOf } from '../../export/queued-items.js';
import type { Attributed } from '../../model/span.js';
import type { Subject } from '../../model/subject.js';
import { type Attributes, attributesToJson, valueToJson } from '../../model/value.js';
import { type MessageTree, writeTree } from '../../wire/message-tree.js';

/** The keys under which a coding agent's log record names its run. */
const RUN_KEYS = ['session.id', 'conversation.id'];

export interface Erased {
  subject: Subject;
  /** Trace ids, and of traces that stay, trace and span ids joined. */
  keys: Set<string>;
  /** The runs that go whole. */
  runIds: Set<string>;
}

const textOf = (holders: Attributes[]) => JSON.stringify(holders.map(attributesToJson));

function maskedHead<Head extends Attributed>(head: Head, subject: Subject): Head {
  const kept = Array.from(head.attributes).filter((entry) => !subject.isNamedIn(textOf([new Map([entry])])));
  return kept.length === head.attributes.size ? head : { ...head, attributes: new Map(kept) };
}

const attributesIn = (tree: MessageTree): Attributes[] => [
  ...tree.attributes.values(),
  ...tree.children.flatMap(([, child]) => attributesIn(child)),
];

export function withoutErased({ subject, keys, runIds }: Erased): ItemEdit {
  const isErased = (traceId: string | null, spanId: string | null) =>
    keys.has(`${traceId}`) || keys.has(`${traceId}${spanId}`);

  /** A resource speaks for the items that name nobody themselves. */
  function isTheirs({ resource }: QueuedItem, [own = new Map(), ...more]: Attributes[]): boolean {
    if (subject.isNamedIn(textOf([own, ...more]))) return true;
    return subject.owns(attributesToJson(own)) ?? subject.owns(attributesToJson(resource.attributes)) ?? false;
  }

  function keptSpan(item: QueuedItem): QueuedItem | undefined {
    const { traceId, id, attributes, events, links } = spanOf(item);
    const holders = [attributes, ...[...events, ...links].map((each) => each.attributes)];
    return isErased(traceId, id) || isTheirs(item, holders) ? undefined : item;
  }

  function keptRecord(item: QueuedItem): QueuedItem | undefined {
    const { traceId, spanId, attributes, body } = logRecordOf(item);
    const isOfRun = RUN_KEYS.some((key) =>
      runIds.has(String(valueToJson(attributes.get(key) ?? item.resource.attributes.get(key) ?? null))),
    );
    return isErased(traceId, spanId) || isOfRun || isTheirs(item, [attributes, new Map([['body', body]])])
      ? undefined
      : item;
  }

  /** A metric holds the data points of many users. */
  function keptMetric(item: QueuedItem): QueuedItem | undefined {
    const tree = treeOf(item, 'metrics');
    const data = tree.children[0]?.[1];
    const kept = data?.children.filter(([, point]) => !isTheirs(item, attributesIn(point))) ?? [];
    if (!data || kept.length === data.children.length) return item;
    data.children = kept;
    return kept.length === 0 ? undefined : { ...item, bytes: writeTree(tree) };
  }

  const keptOf = { traces: keptSpan, logs: keptRecord, metrics: keptMetric };
  return (item, { signal }) => {
    const kept = keptOf[signal](item);
    const [resource, scope] = [maskedHead(item.resource, subject), maskedHead(item.scope, subject)];
    return !kept || (resource === item.resource && scope === item.scope) ? kept : { ...kept, resource, scope };
  };
}
