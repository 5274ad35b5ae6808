import type { JsonCursor } from './json-cursor.js';
import { type FileRecord, jsonObject, kindOfKey, MIB, type OtlpKind, type ReadLimits } from './records.js';
import { JsonFault, type Member } from './scan-json.js';
import { type Message, splitResource } from './split-resource.js';

const tooLarge = ({ valueBytes }: ReadLimits) => new JsonFault(`one value is over ${valueBytes / MIB} MiB`);
const memberText = ([key, value]: Member) => `${JSON.stringify(key)}:${value}`;

export async function takeWhole(cursor: JsonCursor, limits: ReadLimits): Promise<string> {
  const text = await cursor.scan(limits.valueBytes, (scanner) => scanner.value());
  if (!text) throw tooLarge(limits);
  return text;
}

/** Nothing for an object that must be split. */
function takeEntry(cursor: JsonCursor, limits: ReadLimits): Promise<string | undefined> {
  if (cursor.character !== '{') return takeWhole(cursor, limits);
  return cursor.scan(limits.pieceBytes, (scanner) => scanner.value());
}

/** Reads a large object. Its lists of OTLP are yielded in pieces, and the rest is returned with those lists empty. */
export async function* splitRequest(
  cursor: JsonCursor,
  limits: ReadLimits,
): AsyncGenerator<FileRecord, [string, Member[]]> {
  const members: Member[] = [];
  let heldBytes = 0;
  for await (const key of cursor.keys(limits.valueBytes)) {
    const kind = cursor.character === '[' && kindOfKey(key);
    const member: Member = [key, kind ? '[]' : await takeWhole(cursor, limits)];
    members.push(member);
    heldBytes += Buffer.byteLength(memberText(member));
    if (heldBytes > limits.valueBytes) throw tooLarge(limits);
    if (!kind) continue;
    const shape = { kind, encoding: 'json' } as const;
    for await (const _ of cursor.keys(limits.valueBytes)) {
      const place = { line: cursor.line };
      const entry = await takeEntry(cursor, limits);
      if (entry) yield { ...shape, entries: Buffer.from(entry), place };
      else yield* splitResource(messageAt(cursor, kind, 1, limits), shape, limits);
    }
  }
  return [`{${members.map(memberText).join()}}`, members];
}

function messageAt(cursor: JsonCursor, kind: OtlpKind, depth: 1 | 2, limits: ReadLimits): Message {
  async function* parts(): Message['parts'] {
    for await (const key of cursor.keys(limits.valueBytes)) {
      if (cursor.character !== '[' || !kind.lists[depth].includes(key)) {
        yield { head: Buffer.from(memberText([key, await takeWhole(cursor, limits)])), isResource: key === 'resource' };
        continue;
      }
      for await (const _ of cursor.keys(limits.valueBytes)) {
        const place = { line: cursor.line };
        const item = await (depth === 1 ? takeEntry : takeWhole)(cursor, limits);
        yield item ? { item: Buffer.from(item), place } : messageAt(cursor, kind, 2, limits);
      }
    }
  }
  return { parts: parts(), wrap: (heads, items) => jsonObject(heads, kind.lists[depth][0], items) };
}
