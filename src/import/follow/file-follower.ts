import { basename, dirname, parse } from 'node:path';
import picomatch from 'picomatch';
import { codeOf, messageOf, Refusal } from '../../model/errors.js';
import type { Logger } from '../../runtime/logger.js';
import type { FilePosition } from '../../store/runs/file-positions.js';
import type { JsonItem } from '../../wire/events-text.js';
import { type FoundFile, fileAt, filesIn, findFiles } from './find-files.js';
import { GrowingFile, START } from './growing-file.js';

/** So that one large file does not keep the others waiting. */
const STRETCHES_PER_TURN = 8;
/** How long a file counts as in use after it last changed. One that was rotated away is followed for as long. */
const IN_USE_MS = 60_000;
/** Searching the globs takes no more than a tenth of the time, however many files they match. */
const REST_PER_SEARCH = 9;

/** Where lines and positions go. Each step throws a refusal while the database is away. */
export interface FollowStore {
  positions(): Promise<FilePosition[]>;
  record(path: string, items: JsonItem[]): Promise<void>;
  save(position: FilePosition): Promise<void>;
  forget(fileId: string): Promise<void>;
}

interface Followed extends FilePosition {
  /** The version that has been read to its end. */
  version?: string;
  changedAtMs: number;
}

/**
 * Follows the files that match some globs. A position is saved after its lines are committed, so a crash loses
 * nothing, and the lines that it has read again are known as repeats.
 */
export class FileFollower {
  private files: Map<string, Followed> | undefined;
  private searchAtMs = 0;
  private readonly troubled = new Set<string>();

  constructor(
    public globs: string[],
    private readonly options: { store: FollowStore; maxLineBytes: number; log: Logger; stopping: AbortSignal },
  ) {}

  /** Reads what is new, and says whether there is more. */
  async poll(): Promise<boolean> {
    const { store, stopping } = this.options;
    if (this.globs.length === 0) return false;
    this.files ??= new Map(
      (await store.positions()).map((each) => [each.fileId, { ...each, changedAtMs: Date.now() }]),
    );
    const found = performance.now() >= this.searchAtMs ? await this.search(this.files) : undefined;
    let more = false;
    for (const file of Array.from(this.files.values())) {
      if (stopping.aborted) return false;
      const isIdle = file.version !== undefined && Date.now() - file.changedAtMs > IN_USE_MS;
      if (isIdle && !found) continue;
      const now = found?.get(file.fileId) ?? (await this.locate(file));
      const isFinal = isIdle && now?.path !== file.foundAs && now?.version === file.version;
      if (now && (isFinal || now.version !== file.version)) more = (await this.advance(file, now, isFinal)) || more;
      if (!now || isFinal) await this.drop(file);
    }
    return more;
  }

  private async drop({ fileId }: Followed): Promise<false> {
    await this.options.store.forget(fileId);
    this.files?.delete(fileId);
    return false;
  }

  private async search(files: Map<string, Followed>): Promise<Map<string, FoundFile>> {
    const startMs = performance.now();
    const found = new Map<string, FoundFile>();
    for await (const file of findFiles(this.globs, this.trouble)) found.set(file.fileId, file);
    for (const { fileId, path } of found.values()) {
      const file = files.get(fileId) ?? { fileId, path, foundAs: path, ...START, changedAtMs: Date.now() };
      files.set(fileId, Object.assign(file, { foundAs: path }));
    }
    const isWanted = picomatch(this.globs, { dot: true });
    for (const file of files.values()) if (!found.has(file.fileId) && !isWanted(file.foundAs)) await this.drop(file);
    this.searchAtMs = performance.now() + REST_PER_SEARCH * (performance.now() - startMs);
    return found;
  }

  /** Where it was, or under another name in the same folder. */
  private async locate({ fileId, path, offset }: Followed): Promise<FoundFile | undefined> {
    const there = await fileAt(path, this.trouble);
    if (there?.fileId === fileId) return there;
    for await (const file of filesIn(dirname(path), this.trouble)) {
      // A new file can get the inode of a deleted one, so something else must show that it is the same.
      if (file.fileId === fileId && (offset > 0 || isNamedAfter(file.path, path))) return file;
    }
    return undefined;
  }

  /** Reads on, and says whether it stopped short of the end. */
  private async advance(followed: Followed, now: FoundFile, isFinal: boolean): Promise<boolean> {
    const { store, maxLineBytes, log, stopping } = this.options;
    Object.assign(followed, { path: now.path, changedAtMs: Date.now() });
    const reading = GrowingFile.use(now.path, async (file) => {
      if (file.fileId !== followed.fileId) return false;
      if (file.isPacked) this.trouble(now.path, new Error('it is gzipped, so give it to "spanledger import"'));
      else if (!(await file.stillHolds(followed))) {
        await this.followCopy(followed);
        if (now.path !== followed.foundAs) return this.drop(followed);
        log.info({ file: now.path }, `${now.path} was truncated or replaced, and is read from its start`);
        Object.assign(followed, START);
      }
      for (let turn = 0; !file.isPacked; turn++) {
        if (turn === STRETCHES_PER_TURN || stopping.aborted) return true;
        const stretch = await file.linesFrom(followed, maxLineBytes, isFinal);
        if (!stretch) break;
        // What was read after a truncation would begin in the middle of a line.
        if (!(await file.stillHolds(followed))) return true;
        await store.record(now.path, stretch.items);
        Object.assign(followed, stretch.next);
        await store.save(followed);
      }
      followed.version = now.version;
      return false;
    });
    return reading.catch((error: unknown) => {
      // One file's fault must not hold up the others, as the database's does.
      if (error instanceof Refusal) throw error;
      if (codeOf(error) !== 'ENOENT') this.trouble(now.path, error);
      return false;
    });
  }

  /** Rotation by copying leaves the last lines in a neighbour that begins as the file did. */
  private async followCopy(original: Followed): Promise<void> {
    for await (const { fileId, path } of filesIn(dirname(original.path), this.trouble)) {
      if (this.files?.has(fileId) || !isNamedAfter(path, original.path)) continue;
      if (!(await GrowingFile.use(path, (file) => file.stillHolds(original)).catch(() => false))) continue;
      const copy = { ...original, fileId, path, version: undefined };
      await this.options.store.save(copy);
      this.files?.set(fileId, copy);
    }
  }

  /** Once for each path. It is tried again at every look. */
  private readonly trouble = (path: string, error: unknown): void => {
    if (this.troubled.has(path)) return;
    this.troubled.add(path);
    this.options.log.warn({ file: path, error_code: codeOf(error) }, `${path} cannot be followed: ${messageOf(error)}`);
  };
}

/** As `events.jsonl.1` and `events-2026-03-02.jsonl` are after `events.jsonl`. */
function isNamedAfter(path: string, original: string): boolean {
  return basename(path).includes(parse(original).name.split('.')[0] ?? '');
}
