import { HeldPieces, type Wrap } from './held-pieces.js';
import { CUT_SHORT, type JsonCursor, JsonFault } from './json-cursor.js';
import { type FileRecord, jsonObject, kindOfKey, MIB, type ReadLimits, type RecordKind } from './records.js';
import { CLOSE_LIST, CLOSE_OBJECT, COLON, COMMA, OPEN_LIST, OPEN_OBJECT, QUOTE, unexpected } from './scan-json.js';

/** Reads a request that is too large to hold, as smaller ones. Returns whether it was a request at all. */
export async function* splitRequest(cursor: JsonCursor, limits: ReadLimits): AsyncGenerator<FileRecord, boolean> {
  let isRequest = false;
  for await (const key of keys(cursor, limits)) {
    const kind = kindOfKey(key);
    if (!kind || (await peekValue(cursor)) !== OPEN_LIST) {
      await takeWhole(cursor, limits);
      continue;
    }
    isRequest = true;
    for await (const place of items(cursor, CLOSE_LIST)) {
      const entries = await takeUnlessLarge(cursor, limits);
      if (entries) yield { kind, encoding: 'json', entries, place };
      else yield* splitResource(cursor, kind, limits);
    }
  }
  return isRequest;
}

function splitResource(cursor: JsonCursor, kind: RecordKind, limits: ReadLimits): AsyncGenerator<FileRecord> {
  const pieces = new HeldPieces({ kind, encoding: 'json' }, limits);
  let described = false;

  async function split(depth: 1 | 2, wrapOuter: Wrap): Promise<void> {
    const others: Buffer[] = [];
    for await (const key of keys(cursor, limits)) {
      if (!kind.lists[depth].includes(key) || (await peekValue(cursor)) !== OPEN_LIST) {
        others.push(Buffer.concat([Buffer.from(`${JSON.stringify(key)}:`), await takeWhole(cursor, limits)]));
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

export async function takeUnsplit(cursor: JsonCursor, { recordBytes, valueBytes }: ReadLimits): Promise<Buffer> {
  // The smaller limit first, so that the window grows only for a value that needs it.
  const value = (await cursor.takeValue(recordBytes)) ?? (await cursor.takeValue(valueBytes));
  if (!value) throw new JsonFault(`one value is over ${valueBytes / MIB} MiB`);
  return value.bytes;
}
