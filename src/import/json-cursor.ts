import type { ByteWindow } from './byte-window.js';
import { otlpKinds, type Problem } from './records.js';
import { isSpace, type Member, NEWLINE, scanJson } from './scan-json.js';

/** No request holds another, and in a string these quotes would be escaped, so this always begins one. */
const REQUEST_START = `\\{\\s{0,200}"(?:${otlpKinds.flatMap((kind) => kind.lists[0]).join('|')})"`;
/** A line that is not indented and does not carry on from the one above. */
const FRESH_LINE = '(?<=\\n)[^\\s}\\],"]';
const AT_REQUEST = new RegExp(`^${REQUEST_START}`);
const LOOKAHEAD_BYTES = 256;
const SEARCH_BYTES = 4096;

/** The next item of an indented array begins no further in than the broken one did. */
const nextRecord = (indent: number) =>
  new RegExp(`${REQUEST_START}|${FRESH_LINE}|(?<=\\n[ \\t]{0,${Math.min(indent, LOOKAHEAD_BYTES)}})\\{`, 'g');

export type JsonValue = { bytes: Buffer; members: Member[] };

/** JSON that cannot be read, `at` bytes ahead of the cursor. Not an Error: a bad file may have one on every line. */
export class JsonFault {
  constructor(
    readonly cause: string,
    readonly at = 0,
  ) {}
}

export const CUT_SHORT = new JsonFault('the record ends before its brackets are closed');

/** A position in clean JSON text, which knows its line and finds its feet again after a fault. */
export class JsonCursor {
  line = 1;
  /** How much white space has been taken since the line began, or 0 once anything else has. */
  indent = 0;
  private isLineBlank = true;
  /** The line of the last byte taken that was not white space. */
  private filledLine = 1;

  constructor(readonly window: ByteWindow) {}

  take(length: number): Buffer {
    const taken = this.window.take(length);
    let filled = taken.length;
    while (isSpace(taken[filled - 1])) filled--;
    this.line += countLines(taken, filled);
    if (filled > 0) [this.filledLine, this.isLineBlank, this.indent] = [this.line, false, 0];
    for (let at = filled; at < taken.length; at++) {
      if (taken[at] === NEWLINE) [this.line, this.isLineBlank, this.indent] = [this.line + 1, true, 0];
      else if (this.isLineBlank) this.indent++;
    }
    return taken;
  }

  /** Skips white space and gives the next byte, or nothing at the end. */
  async peek(): Promise<number | undefined> {
    while (await this.window.fill(1)) {
      const { bytes } = this.window;
      let at = 0;
      while (isSpace(bytes[at])) at++;
      if (at > 0) this.take(at);
      if (at < bytes.length) return bytes[at];
    }
    return undefined;
  }

  /** Takes the next value. One over `maxBytes` is left where it is. */
  async takeValue(maxBytes: number): Promise<JsonValue | undefined> {
    let scan = scanJson(this.window.bytes.subarray(0, maxBytes));
    if (scan.outcome === 'unfinished' && this.window.bytes.length < maxBytes) {
      await this.window.fill(maxBytes);
      scan = scanJson(this.window.bytes.subarray(0, maxBytes));
    }
    if (scan.outcome === 'complete') return { bytes: this.take(scan.end), members: scan.members };
    if (scan.outcome === 'broken') throw new JsonFault(scan.cause, scan.at);
    if (this.window.bytes.length < maxBytes) throw CUT_SHORT;
    return undefined;
  }

  async isAtRequest(): Promise<boolean> {
    await this.window.fill(LOOKAHEAD_BYTES);
    return AT_REQUEST.test(this.window.bytes.toString('latin1', 0, LOOKAHEAD_BYTES));
  }

  /** Moves on to the record after the one that began at `start`, and says what was wrong with that one. */
  async recover(fault: JsonFault, start: { line: number; offset: number; indent: number }): Promise<Problem> {
    const faultOffset = this.window.offset + fault.at;
    const faultLine = this.line + countLines(this.window.bytes, fault.at);
    await this.skipToRecord(nextRecord(start.indent), this.window.offset === start.offset ? 1 : 0);
    // A record that is cut short runs on into the next, and shows its fault only there.
    const cut = fault === CUT_SHORT || faultOffset >= this.window.offset;
    const extent = this.filledLine > start.line ? ` The record takes lines ${start.line} to ${this.filledLine}.` : '';
    return {
      problem: `Cannot read the JSON: ${(cut ? CUT_SHORT : fault).cause}.${extent}`,
      place: { line: cut ? this.filledLine : faultLine },
    };
  }

  private async skipToRecord(recordStart: RegExp, firstIndex: number): Promise<void> {
    for (let from = firstIndex; ; from = 1) {
      const more = await this.window.fill(SEARCH_BYTES);
      recordStart.lastIndex = from;
      const found = recordStart.exec(this.window.bytes.toString('latin1', 0, SEARCH_BYTES));
      this.take(found?.index ?? (more ? SEARCH_BYTES - LOOKAHEAD_BYTES : SEARCH_BYTES));
      if (found || !more) return;
    }
  }
}

function countLines(bytes: Buffer, end: number): number {
  let count = 0;
  for (let at = bytes.indexOf(NEWLINE); at >= 0 && at < end; at = bytes.indexOf(NEWLINE, at + 1)) count++;
  return count;
}
