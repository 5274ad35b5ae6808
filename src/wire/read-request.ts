import { messageOf, Refusal } from '../model/errors.js';
import type { Rejections } from '../model/rejections.js';
import { blankResource, blankScope, type Resource, type Scope } from '../model/span.js';
import { pastLimit, type WireLimits } from './limits.js';
import { BYTES, ProtoCursor, tag } from './proto-cursor.js';
import { readResource, readScope } from './read-common.js';

/** Resources and scopes are stored with every item, so a request may grow on its way in; this bounds by how much. */
const MAX_GROWTH = 4;
/** Where OTLP before 0.19 put what is now the list of scopes. */
const LEGACY_SCOPES = tag(1000, BYTES);
const NO_HEAD = Buffer.alloc(0);

/** Both levels of an OTLP request have this shape: a resource or scope, what belongs to it, and a schema URL. */
interface Group {
  head: Buffer;
  members: ProtoCursor[];
  schemaUrl: string;
}

function readGroup(cursor: ProtoCursor, limits: WireLimits): Group {
  const group: Group = { head: NO_HEAD, members: [], schemaUrl: '' };
  for (let field = cursor.next(); field; field = cursor.next()) {
    if (field === tag(1, BYTES)) group.head = cursor.bytes();
    else if (field === tag(2, BYTES) || field === LEGACY_SCOPES) group.members.push(cursor.message());
    else if (field === tag(3, BYTES)) group.schemaUrl = cursor.text();
    else cursor.skip(field);
    checkCount(group.members.length, limits);
  }
  return group;
}

function checkCount(count: number, limits: WireLimits): void {
  if (count <= limits.spans_per_request) return;
  throw new Refusal(
    'policy.too_large',
    `${pastLimit('The request', 'spans_per_request', limits)}. Send smaller batches.`,
  );
}

function faultOf(read: () => void): string | undefined {
  try {
    read();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

export type ItemReader<Item> = (cursor: ProtoCursor, resource: Resource, scope: Scope, limits: WireLimits) => Item;

/**
 * Reads an OTLP export request of any signal. An item that `readItem` throws on is rejected alone;
 * broken framing, which leaves no way to find the next item, refuses the request.
 */
export function readRequest<Item>(
  bytes: Buffer,
  readItem: ItemReader<Item>,
  limits: WireLimits,
  rejections: Rejections,
): Item[] {
  const items: Item[] = [];
  let repeatedBytes = 0;

  function readResourceGroup(outer: Group): void {
    const resource = { ...blankResource(), schemaUrl: outer.schemaUrl };
    const resourceFault = faultOf(() => readResource(outer.head, limits, resource));
    for (const member of outer.members) {
      const inner = readGroup(member, limits);
      checkCount(items.length + rejections.count + inner.members.length, limits);
      const sharedBytes = outer.head.length + outer.schemaUrl.length + inner.head.length + inner.schemaUrl.length;
      repeatedBytes += sharedBytes * inner.members.length;
      if (repeatedBytes > MAX_GROWTH * limits.request_bytes) {
        const what = 'With its resource repeated for every span, the request';
        throw new Refusal('policy.too_large', `${pastLimit(what, 'request_bytes', limits)}. Send smaller batches.`);
      }
      const scope = { ...blankScope(), schemaUrl: inner.schemaUrl };
      const fault = resourceFault ?? faultOf(() => readScope(inner.head, limits, scope));
      for (const item of inner.members) {
        const reason = fault
          ? `in the resource or scope, ${fault}`
          : faultOf(() => items.push(readItem(item, resource, scope, limits)));
        if (reason) rejections.add(reason);
      }
    }
  }

  try {
    const cursor = new ProtoCursor(bytes);
    for (let field = cursor.next(); field; field = cursor.next()) {
      if (field === tag(1, BYTES)) readResourceGroup(readGroup(cursor.message(), limits));
      else if (field >>> 3 === 1) throw new Error('field 1 is not a list of resources');
      else cursor.skip(field);
    }
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal('validation.bad_request', `The body is not an OTLP protobuf request: ${messageOf(error)}.`);
  }
  return items;
}
