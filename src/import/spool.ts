import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, OperatorError } from '../model/errors.js';

/** Gives back what was kept. */
export type Load = () => Promise<Buffer> | Buffer;

/** Keeps bytes in memory while there is room, and then on disk. */
export class Spool {
  private file?: FileHandle;

  constructor(private roomBytes: number) {}

  async keep(bytes: Buffer): Promise<Load> {
    this.roomBytes -= bytes.length;
    if (this.roomBytes >= 0) return inMemory(bytes);
    try {
      this.file ??= await openNamelessFile();
      const { size } = await this.file.stat();
      await this.file.appendFile(bytes);
      return onDisk(this.file, size, bytes.length);
    } catch (cause) {
      const problem = `A very large request could not wait on disk (${messageOf(cause)}).`;
      throw new OperatorError(`${problem} Set TMPDIR to a folder with room for it.`, { cause });
    }
  }

  async close(): Promise<void> {
    await this.file?.close();
  }
}

// Made apart from `keep`, whose closures would keep spilled bytes alive.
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
