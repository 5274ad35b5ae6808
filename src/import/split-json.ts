import { HeldPieces, type Wrap } from './held-pieces.js';
import { CUT_SHORT, type JsonCursor, JsonFault, type JsonValue } from './json-cursor.js';
import { type FileRecord, joinEntries, jsonObject, kindOfKey, MIB, type OtlpKind, type ReadLimits } from './records.js';
import {
  CLOSE_LIST,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  type Member,
  OPEN_LIST,
  OPEN_OBJECT,
  QUOTE,
  unexpected,
} from './scan-json.js';

const tooLarge = ({ valueBytes }: ReadLimits) => new JsonFault(`one value is over ${valueBytes / MIB} MiB`);
const memberText = ([key, value]: Member) => Buffer.concat([Buffer.from(`${JSON.stringify(key)}:`), value]);

/** Reads a request that is too large to hold, as smaller ones. An object that is no request is returned whole. */
export async function* splitRequest(
  cursor: JsonCursor,
  limits: ReadLimits,
): AsyncGenerator<FileRecord, JsonValue | undefined> {
  let others: Member[] | undefined = [];
  let otherBytes = 0;
  for await (const key of keys(cursor, limits)) {
    const kind = kindOfKey(key);
    if (!kind || (await peekValue(cursor)) !== OPEN_LIST) {
      const member: Member = [key, await takeWhole(cursor, limits)];
      others?.push(member);
      otherBytes += memberText(member).length;
      if (others && otherBytes > limits.valueBytes) throw tooLarge(limits);
      continue;
    }
    others = undefined;
    for await (const place of items(cursor, CLOSE_LIST)) {
      const entries = await takeUnlessLarge(cursor, limits);
      if (entries) yield { kind, encoding: 'json', entries, place };
      else yield* splitResource(cursor, kind, limits);
    }
  }
  if (!others) return undefined;
  const bytes = Buffer.concat([Buffer.from('{'), joinEntries('json', others.map(memberText)), Buffer.from('}')]);
  return { bytes, members: others };
}

function splitResource(cursor: JsonCursor, kind: OtlpKind, limits: ReadLimits): AsyncGenerator<FileRecord> {
  const pieces = new HeldPieces({ kind, encoding: 'json' }, limits);
  let described = false;

  async function split(depth: 1 | 2, wrapOuter: Wrap): Promise<void> {
    const others: Buffer[] = [];
    for await (const key of keys(cursor, limits)) {
      if (!kind.lists[depth].includes(key) || (await peekValue(cursor)) !== OPEN_LIST) {
        others.push(memberText([key, await takeWhole(cursor, limits)]));
        described ||= key === 'resource';
        continue;
      }
      const wrap: Wrap = (entries) => wrapOuter(jsonObject(others, key, entries));
      for await (const place of items(cursor, CLOSE_LIST)) {
        const item = await (depth === 1 ? takeUnlessLarge : takeWhole)(cursor, limits);
        await (item ? pieces.add(item, wrap, place) : split(2, wrap));
      }
    }
  }

  return pieces.collect(
    () => split(1, (entry) => entry),
    () => described,
  );
}

/** Stops before each item of the list or object at the cursor, for the caller to take it. */
async function* items(cursor: JsonCursor, closer: number): AsyncGenerator<{ line: number }> {
  cursor.take(1);
  for (let first = true; (await cursor.peek()) !== closer; first = false) {
    if (!first) {
      await expectByte(cursor, COMMA, 'a comma or a closing bracket');
      cursor.take(1);
      await cursor.peek();
    }
    yield { line: cursor.line };
  }
  cursor.take(1);
}

/** Stops before each value of the object at the cursor, for the caller to take it. */
async function* keys(cursor: JsonCursor, limits: ReadLimits): AsyncGenerator<string> {
  for await (const _ of items(cursor, CLOSE_OBJECT)) {
    await expectByte(cursor, QUOTE, 'a quoted key');
    const key = await takeWhole(cursor, limits);
    await expectByte(cursor, COLON, 'a colon');
    cursor.take(1);
    yield JSON.parse(key.toString()) as string;
  }
}

async function expectByte(cursor: JsonCursor, byte: number, name: string): Promise<void> {
  if ((await peekValue(cursor)) !== byte) throw new JsonFault(unexpected(cursor.window.bytes, 0, name));
}

async function peekValue(cursor: JsonCursor): Promise<number> {
  const byte = await cursor.peek();
  if (byte === undefined || (byte === OPEN_OBJECT && (await cursor.isAtRequest()))) throw CUT_SHORT;
  return byte;
}

async function takeUnlessLarge(cursor: JsonCursor, limits: ReadLimits): Promise<Buffer | undefined> {
  if ((await peekValue(cursor)) !== OPEN_OBJECT) return takeWhole(cursor, limits);
  return (await cursor.takeValue(limits.pieceBytes))?.bytes;
}

async function takeWhole(cursor: JsonCursor, limits: ReadLimits): Promise<Buffer> {
  await peekValue(cursor);
  return takeUnsplit(cursor, limits);
}

export async function takeUnsplit(cursor: JsonCursor, limits: ReadLimits): Promise<Buffer> {
  // The smaller limit first, so that the window grows only for a value that needs it.
  const value = (await cursor.takeValue(limits.recordBytes)) ?? (await cursor.takeValue(limits.valueBytes));
  if (!value) throw tooLarge(limits);
  return value.bytes;
}
