import { createHash } from 'node:crypto';
import { type FileHandle, open } from 'node:fs/promises';
import type { FilePosition } from '../../store/runs/file-positions.js';
import { type JsonItem, parseLine } from '../../wire/events-text.js';
import { getBOMEncoding } from '../../wire/text-encoding.js';
import { isGzip } from '../gunzip.js';
import { MIB } from '../records.js';

const DIGEST_BYTES = 1024;
/** As many as the recorder lists errors for. */
const MAX_LINES = 1000;
const LINE_ENDS = {
  'utf-8': Buffer.from([0x0a]),
  'utf-16le': Buffer.from([0x0a, 0]),
  'utf-16be': Buffer.from([0, 0x0a]),
};

export type Position = Pick<FilePosition, 'offset' | 'line' | 'digest'>;

export const START: Position = { offset: 0, line: 1, digest: '' };

export interface Stretch {
  items: JsonItem[];
  next: Position;
}

/** A file of JSON lines that someone else is writing, opened for one look. It holds a megabyte at a time, or one line. */
export class GrowingFile {
  private encoding: keyof typeof LINE_ENDS = 'utf-8';
  private head: Buffer = Buffer.alloc(0);

  private constructor(
    private readonly handle: FileHandle,
    readonly fileId: string,
    private readonly size: number,
  ) {}

  static async use<Result>(path: string, work: (file: GrowingFile) => Promise<Result>): Promise<Result> {
    const handle = await open(path, 'r');
    try {
      const { dev, ino, size } = await handle.stat({ bigint: true });
      const file = new GrowingFile(handle, `${dev}:${ino}`, Number(size));
      file.head = await file.read(0, DIGEST_BYTES);
      file.encoding = getBOMEncoding(file.head) ?? 'utf-8';
      return await work(file);
    } finally {
      await handle.close();
    }
  }

  get isPacked(): boolean {
    return isGzip(this.head);
  }

  /** False once the file has been truncated or rewritten, even if it has grown past the position again. */
  async stillHolds({ offset, digest }: Position): Promise<boolean> {
    return offset === 0 || (offset <= this.size && digest === (await this.digestAt(offset)));
  }

  /**
   * The next lines, or undefined if there are none. A last line without its end is left until it is whole JSON,
   * unless `isFinal` says that nothing more will come.
   */
  async linesFrom(from: Position, maxLineBytes: number, isFinal: boolean): Promise<Stretch | undefined> {
    let bytes = await this.read(from.offset, MIB);
    if (this.lineEnd(bytes, 0) === undefined && bytes.length === MIB) {
      const end = (await this.findLineEnd(from.offset + MIB)) ?? (isFinal ? this.size : undefined);
      const length = (end ?? this.size) - from.offset;
      if (length <= maxLineBytes) bytes = await this.read(from.offset, length);
      else if (end === undefined) return undefined;
      else {
        const problem = `The line is over limits.request_bytes (${maxLineBytes}).`;
        return this.stretch([{ line: from.line, problem }], end, from.line + 1);
      }
    }

    const decoder = new TextDecoder(this.encoding);
    const lines: JsonItem[][] = [];
    let at = 0;
    while (lines.length < MAX_LINES) {
      const end = this.lineEnd(bytes, at);
      if (end === undefined) break;
      lines.push(parseLine(decoder.decode(bytes.subarray(at, end)), from.line + lines.length));
      at = end;
    }
    if (at > 0) return this.stretch(lines.flat(), from.offset + at, from.line + lines.length);

    const last = parseLine(decoder.decode(bytes), from.line);
    const isWhole = last.every((item) => 'value' in item && typeof item.value === 'object' && item.value !== null);
    if (last.length === 0 || !(isWhole || isFinal)) return undefined;
    return this.stretch(last, from.offset + bytes.length, from.line);
  }

  private async stretch(items: JsonItem[], offset: number, line: number): Promise<Stretch> {
    return { items, next: { offset, line, digest: await this.digestAt(offset) } };
  }

  /** Just past the next line feed. */
  private lineEnd(bytes: Buffer, from: number): number | undefined {
    const mark = LINE_ENDS[this.encoding];
    let at = bytes.indexOf(mark, from);
    while (at > 0 && at % mark.length !== 0) at = bytes.indexOf(mark, at + 1);
    return at < 0 ? undefined : at + mark.length;
  }

  private async findLineEnd(from: number): Promise<number | undefined> {
    for (let offset = from; offset < this.size; offset += MIB) {
      const end = this.lineEnd(await this.read(offset, MIB), 0);
      if (end !== undefined) return offset + end;
    }
    return undefined;
  }

  private async digestAt(offset: number): Promise<string> {
    const length = Math.min(offset, DIGEST_BYTES);
    const hash = createHash('sha256').update(this.head.subarray(0, length));
    return hash.update(await this.read(offset - length, length)).digest('hex');
  }

  private async read(offset: number, most: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(most, this.size - offset)));
    return bytes.subarray(0, (await this.handle.read(bytes, 0, bytes.length, offset)).bytesRead);
  }
}
