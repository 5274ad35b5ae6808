import { ENVELOPES } from './downloads.js';
import { otlpKinds, type Problem } from './records.js';
import { CUT_SHORT, type JsonFault, JsonScanner } from './scan-json.js';

/** No request holds another, and in a string these quotes would be escaped, so this always begins one. */
const REQUEST_START = `\\{\\s{0,200}"(?:${otlpKinds.flatMap((kind) => kind.lists[0]).join('|')})"`;
/** A line that is not indented and does not carry on from the one above. */
const FRESH_LINE = '(?<=\\n)[^\\s}\\],"]';
const AT_REQUEST = new RegExp(`^${REQUEST_START}`);
const LOOKAHEAD = 256;

/** The next item of an indented array begins no further in than the broken one did. */
const nextRecord = (indent = '') =>
  new RegExp(`${REQUEST_START}|${FRESH_LINE}|(?<=\\n[ \\t]{0,${indent.length}})\\{`, 'g');

function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** A position in a stream of clean JSON text, which knows its line and finds its feet again after a fault. */
export class JsonCursor {
  line = 1;
  private ahead = '';
  private offset = 0;
  /** The last white space taken, and the line of what came before it. */
  private space = '\n';
  private filledLine = 1;
  private record = { line: 1, offset: 0, space: '' };

  constructor(private readonly chunks: AsyncIterator<string> | Iterator<string>) {}

  get character(): string {
    return this.ahead.charAt(0);
  }

  /** Skips white space and byte-order marks, and notes that a record may begin here. False at the end. */
  async beginRecord(): Promise<boolean> {
    while ((await this.fill(1)) && /\s/.test(this.character)) this.take(this.ahead.search(/\S|$/));
    this.record = { line: this.line, offset: this.offset, space: this.space };
    return this.ahead !== '';
  }

  take(length: number): string {
    const taken = this.ahead.slice(0, length);
    const filled = taken.trimEnd();
    this.ahead = this.ahead.slice(length);
    this.offset += length;
    this.space = ((filled ? '' : this.space) + taken.slice(filled.length)).slice(-LOOKAHEAD);
    if (filled) this.filledLine = this.line + countLines(filled);
    this.line += countLines(taken);
    return taken;
  }

  /** Takes what `step` passes over. If that is more than `maxBytes`, it is left where it is. */
  async scan(maxBytes: number, step: (scanner: JsonScanner) => void): Promise<string | undefined> {
    for (let more = true; ; more = await this.fill(Math.min(2 * this.ahead.length + 1, maxBytes))) {
      const scanner = new JsonScanner(this.ahead.slice(0, maxBytes));
      try {
        step(scanner);
        return Buffer.byteLength(this.ahead.slice(0, scanner.at)) > maxBytes ? undefined : this.take(scanner.at);
      } catch (fault) {
        if (fault !== CUT_SHORT || !more) throw fault;
        if (this.ahead.length >= maxBytes) return undefined;
      }
    }
  }

  /** Stops before each value of the object or list here, with its key, for the caller to take it. */
  async *keys(maxBytes: number): AsyncGenerator<string> {
    const opener = this.character;
    for (let isFirst = true; ; isFirst = false) {
      let quoted: string | undefined;
      if (!(await this.scan(maxBytes, (scanner) => (quoted = scanner.next(opener, isFirst))))) throw CUT_SHORT;
      if (quoted === undefined) return;
      const key: string = quoted && JSON.parse(quoted);
      await this.fill(LOOKAHEAD);
      if (AT_REQUEST.test(this.ahead) && !ENVELOPES.includes(key)) throw CUT_SHORT;
      yield key;
    }
  }

  /** Moves on to the next record, and says what was wrong with this one. */
  async recover(fault: JsonFault): Promise<Problem> {
    const { line, offset, space } = this.record;
    const faultOffset = this.offset + fault.at;
    const faultLine = this.line + countLines(this.ahead.slice(0, fault.at));
    await this.skipTo(nextRecord(/\n(.*)$/.exec(space)?.[1]), this.offset === offset ? 1 : 0);
    // A record that is cut short runs on into the next, and shows its fault only there.
    const cut = fault === CUT_SHORT || faultOffset >= this.offset;
    const extent = this.filledLine > line ? ` The record takes lines ${line} to ${this.filledLine}.` : '';
    return {
      problem: `Cannot read the JSON: ${(cut ? CUT_SHORT : fault).cause}.${extent}`,
      place: { line: cut ? this.filledLine : faultLine },
    };
  }

  private async skipTo(recordStart: RegExp, firstIndex: number): Promise<void> {
    for (let from = firstIndex; ; from = 1) {
      const more = await this.fill(2 * LOOKAHEAD);
      recordStart.lastIndex = from;
      const found = recordStart.exec(this.ahead);
      this.take(found?.index ?? this.ahead.length - (more ? LOOKAHEAD : 0));
      if (found || !more) return;
    }
  }

  /** False if the stream ends first. */
  private async fill(length: number): Promise<boolean> {
    while (this.ahead.length < length) {
      const next = await this.chunks.next();
      if (next.done) return false;
      this.ahead += next.value;
    }
    return true;
  }
}
