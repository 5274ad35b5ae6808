// The two levels that every OTLP request has, handled without decoding what they hold.
import { BYTES, ProtoCursor, tag } from './proto-cursor.js';
import { framed, ProtoWriter } from './proto-writer.js';

/** An encoded span, log record or metric. Neighbours that share a head, as one object, are sent under one copy of it. */
export interface Item {
  resource: Buffer;
  scope: Buffer;
  bytes: Buffer;
}

const RESOURCES = 1;
const MEMBERS = 2;

const sum = <Part>(parts: Part[], size: (part: Part) => number) => parts.reduce((all, part) => all + size(part), 0);

function runs(items: Item[], level: 'resource' | 'scope'): { head: Buffer; members: Item[] }[] {
  const found: { head: Buffer; members: Item[] }[] = [];
  for (const item of items) {
    const last = found.at(-1);
    if (last?.head === item[level]) last.members.push(item);
    else found.push({ head: item[level], members: [item] });
  }
  return found;
}

export function packRequest(items: Item[]): Buffer {
  const resources = runs(items, 'resource').map(({ head, members }) => {
    const scopes = runs(members, 'scope').map((scope) => ({
      ...scope,
      length: scope.head.length + sum(scope.members, (item) => framed(item.bytes.length)),
    }));
    return { head, scopes, length: head.length + sum(scopes, (scope) => framed(scope.length)) };
  });
  // The writer wants a little room beyond each field.
  const writer = new ProtoWriter(sum(resources, (resource) => framed(resource.length)) + 32);
  for (const resource of resources) {
    writer.beginField(RESOURCES, resource.length);
    writer.raw(resource.head);
    for (const scope of resource.scopes) {
      writer.beginField(MEMBERS, scope.length);
      writer.raw(scope.head);
      for (const item of scope.members) writer.bytes(MEMBERS, item.bytes);
    }
  }
  return writer.finish();
}

function takeApart(message: Buffer, membersField: number): { head: Buffer; members: Buffer[] } {
  const cursor = new ProtoCursor(message);
  const others: Buffer[] = [];
  const members: Buffer[] = [];
  for (let start = 0, field = cursor.next(); field; start = cursor.position, field = cursor.next()) {
    if (field === tag(membersField, BYTES)) {
      members.push(cursor.bytes());
    } else {
      cursor.skip(field);
      others.push(message.subarray(start, cursor.position));
    }
  }
  return { head: Buffer.concat(others), members };
}

/** The items of a request that `packRequest` made, or of several joined end to end. */
export function unpackRequest(request: Buffer): Item[] {
  return takeApart(request, RESOURCES).members.flatMap((outer) => {
    const { head: resource, members: scopes } = takeApart(outer, MEMBERS);
    return scopes.flatMap((inner) => {
      const { head: scope, members } = takeApart(inner, MEMBERS);
      return members.map((bytes) => ({ resource, scope, bytes }));
    });
  });
}
