import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, OperatorError } from '../model/errors.js';
import { type FileRecord, joinEntries, type Place, type ReadLimits } from './records.js';

/** Puts list items back inside the scope and resource that they came from. */
export type Wrap = (items: Buffer) => Buffer;

interface Piece {
  wrap: Wrap;
  place: Place;
  load: () => Promise<Buffer> | Buffer;
}

/**
 * The spans of one very large resource, in pieces. They wait for its end, because what describes them may follow
 * them: a schema URL always does.
 */
export class HeldPieces {
  private readonly pieces: Piece[] = [];
  private growing?: { wrap: Wrap; place: Place; items: Buffer[]; bytes: number };
  private memoryBytes = 0;
  private file?: FileHandle;
  private fileBytes = 0;

  constructor(
    private readonly shape: Pick<FileRecord, 'kind' | 'encoding'>,
    private readonly limits: ReadLimits,
  ) {}

  async add(item: Buffer, wrap: Wrap, place: Place): Promise<void> {
    const { growing } = this;
    if (growing && (growing.wrap !== wrap || growing.bytes + item.length > this.limits.pieceBytes)) await this.seal();
    this.growing ??= { wrap, place, items: [], bytes: 0 };
    this.growing.items.push(item);
    this.growing.bytes += item.length;
  }

  /**
   * Runs `split`, which adds the items, and yields them as records. If it fails, those before the fault are kept only
   * when their resource is known: a span is stored once, so a later import could not supply it.
   */
  async *collect(split: () => Promise<void>, isResourceKnown: () => boolean): AsyncGenerator<FileRecord> {
    try {
      try {
        await split();
      } catch (error) {
        if (isResourceKnown()) yield* this.release();
        throw error;
      }
      yield* this.release();
    } finally {
      await this.file?.close();
    }
  }

  private async *release(): AsyncGenerator<FileRecord> {
    await this.seal();
    for (const { wrap, place, load } of this.pieces) yield { ...this.shape, entries: wrap(await load()), place };
  }

  private async seal(): Promise<void> {
    if (!this.growing) return;
    const { wrap, place, items } = this.growing;
    this.growing = undefined;
    const bytes = joinEntries(this.shape.encoding, items);
    const fits = this.memoryBytes + bytes.length <= this.limits.heldBytes;
    if (fits) this.memoryBytes += bytes.length;
    this.pieces.push({ wrap, place, load: fits ? inMemory(bytes) : await this.spill(bytes) });
  }

  private async spill(bytes: Buffer): Promise<Piece['load']> {
    try {
      this.file ??= await openNamelessFile();
      await this.file.appendFile(bytes);
    } catch (cause) {
      const advice = 'Set TMPDIR to a folder with room for it.';
      throw new OperatorError(`A very large request could not wait on disk (${messageOf(cause)}). ${advice}`, {
        cause,
      });
    }
    const load = onDisk(this.file, this.fileBytes, bytes.length);
    this.fileBytes += bytes.length;
    return load;
  }
}

// Made apart from the methods above, whose closures would keep spilled bytes alive.
const inMemory = (bytes: Buffer) => () => bytes;
const onDisk = (file: FileHandle, position: number, length: number) => async () =>
  (await file.read(Buffer.alloc(length), 0, length, position)).buffer;

/** Unlinked at once, so that no unredacted span outlives the process, however it ends. */
async function openNamelessFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `spanledger-${randomUUID()}`);
  const file = await open(path, 'ax+', 0o600);
  await unlink(path);
  return file;
}
