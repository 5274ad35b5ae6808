// A streaming parser stops at the first broken record, and an import must go on after it.

/** Of the outermost object. */
export type Member = [key: string, value: Buffer];

export type Scan =
  | { outcome: 'complete'; end: number; members: Member[] }
  | { outcome: 'unfinished' }
  | { outcome: 'broken'; at: number; cause: string };

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_LIST = 0x5b;
export const CLOSE_LIST = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
export const NEWLINE = 0x0a;
const BACKSLASH = 0x5c;

const MAX_DEPTH = 1000;
const ESCAPE = /^\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/;
const SHORT_ESCAPES = new Set(Buffer.from('"\\/bfnrt'));
const WORD_BYTES = new Set(Buffer.from('+-.0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz'));
// NaN and Infinity are not JSON, but Python writes them and the daemon reads them.
const WORD = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|NaN|-?Infinity)$/;
const UNFINISHED: Scan = { outcome: 'unfinished' };

export function isSpace(byte: number | undefined): boolean {
  return byte === 0x20 || byte === NEWLINE || byte === 0x09;
}

/** Checks the JSON value that `bytes` begin with and finds its end, without building it: numbers keep their digits. */
export function scanJson(bytes: Buffer): Scan {
  const closers: number[] = [];
  const members: Member[] = [];
  let expected: 'a value' | 'a quoted key' | 'a colon' | 'a comma or a closing bracket' = 'a value';
  let mayClose = false;
  let key: string | undefined;
  let valueStart = 0;

  for (let at = 0; at < bytes.length; ) {
    const byte = bytes[at];
    if (isSpace(byte)) {
      at++;
      continue;
    }
    const closer = closers[closers.length - 1];
    const closes = mayClose && byte === closer;
    mayClose = false;
    if (closes) {
      closers.pop();
      at++;
    } else if (expected === 'a value') {
      if (closers.length === 1) valueStart = at;
      if (byte === OPEN_OBJECT || byte === OPEN_LIST) {
        if (closers.push(byte === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_LIST) > MAX_DEPTH) {
          return { outcome: 'broken', at, cause: `it is nested over ${MAX_DEPTH} deep` };
        }
        if (byte === OPEN_OBJECT) expected = 'a quoted key';
        mayClose = true;
        at++;
        continue;
      }
      const end = byte === QUOTE ? stringEnd(bytes, at) : wordEnd(bytes, at);
      if (typeof end !== 'number') return end;
      at = end;
    } else {
      if (expected === 'a quoted key' && byte === QUOTE) {
        const end = stringEnd(bytes, at);
        if (typeof end !== 'number') return end;
        if (closers.length === 1) key = JSON.parse(bytes.toString('utf8', at, end));
        at = end - 1;
        expected = 'a colon';
      } else if (expected === 'a colon' && byte === COLON) expected = 'a value';
      else if (expected === 'a comma or a closing bracket' && byte === COMMA) {
        expected = closer === CLOSE_OBJECT ? 'a quoted key' : 'a value';
      } else return { outcome: 'broken', at, cause: unexpected(bytes, at, expected) };
      at++;
      continue;
    }
    // A value ends here.
    if (closers.length === 0) return { outcome: 'complete', end: at, members };
    if (closers.length === 1 && key !== undefined) members.push([key, bytes.subarray(valueStart, at)]);
    expected = 'a comma or a closing bracket';
    mayClose = true;
  }
  return UNFINISHED;
}

export function unexpected(bytes: Buffer, at: number, expected: string): string {
  const [character] = bytes.toString('utf8', at, at + 4);
  return `expected ${expected}, found ${JSON.stringify(character)}`;
}

function stringEnd(bytes: Buffer, start: number): number | Scan {
  for (let at = start + 1; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    if (byte === QUOTE) return at + 1;
    if (byte < 0x20) {
      const cause = byte === NEWLINE ? 'the line ends inside a string' : 'a string holds an unescaped control code';
      return { outcome: 'broken', at, cause };
    }
    if (byte !== BACKSLASH) continue;
    if (!SHORT_ESCAPES.has(bytes[at + 1] ?? 0) && !ESCAPE.test(bytes.toString('latin1', at, at + 6))) {
      return at + 6 > bytes.length ? UNFINISHED : { outcome: 'broken', at, cause: 'a string holds a bad escape' };
    }
    at++;
  }
  return UNFINISHED;
}

function wordEnd(bytes: Buffer, at: number): number | Scan {
  let end = at;
  while (WORD_BYTES.has(bytes[end] ?? 0)) end++;
  if (end === bytes.length) return UNFINISHED;
  const word = bytes.toString('latin1', at, end);
  if (WORD.test(word)) return end;
  const cause = word ? `expected a value, found "${word.slice(0, 20)}"` : unexpected(bytes, at, 'a value');
  return { outcome: 'broken', at, cause };
}
