import { type Dirent, readdir } from 'node:fs';
import { stat } from 'node:fs/promises';
import { escapePath, type FileSystemAdapter, glob } from 'tinyglobby';
import { codeOf } from '../../model/errors.js';

export interface FoundFile {
  path: string;
  fileId: string;
  size: number;
  /** Differs whenever the file has been written to. */
  version: string;
}

export type OnTrouble = (path: string, error: unknown) => void;

const NOT_THERE = ['ENOENT', 'ENOTDIR'];

function unlessAbsent(path: string, onTrouble: OnTrouble) {
  return (error: unknown): undefined => {
    if (!NOT_THERE.includes(codeOf(error) ?? '')) onTrouble(path, error);
  };
}

/** Undefined unless it is a plain file: opening a pipe would never return. */
export async function fileAt(path: string, onTrouble: OnTrouble): Promise<FoundFile | undefined> {
  const stats = await stat(path, { bigint: true }).catch(unlessAbsent(path, onTrouble));
  if (!stats?.isFile()) return undefined;
  return {
    path,
    fileId: `${stats.dev}:${stats.ino}`,
    size: Number(stats.size),
    version: `${stats.size} ${stats.ctimeNs}`,
  };
}

/** The files that absolute globs match. */
export async function* findFiles(globs: string[], onTrouble: OnTrouble): AsyncGenerator<FoundFile> {
  // tinyglobby would pass over a folder that it may not read, without a word.
  const list = (folder: string, _options: unknown, done: (error: null, entries: Dirent[]) => void) =>
    readdir(folder, { withFileTypes: true }, (error, entries = []) => {
      if (error) unlessAbsent(folder, onTrouble)(error);
      done(null, entries);
    });
  const options = { absolute: true, dot: true, expandDirectories: false, fs: { readdir: list } as FileSystemAdapter };
  for (const pattern of globs) {
    // Brackets may also be part of a name, as in "logs (old)".
    const paths = await glob([pattern, pattern.replace(/[()[\]]/g, '\\$&')], { ...options, cwd: '/' });
    for (const path of paths.sort()) {
      const file = await fileAt(path, onTrouble);
      if (file) yield file;
    }
  }
}

export const filesIn = (folder: string, onTrouble: OnTrouble) => findFiles([`${escapePath(folder)}/*`], onTrouble);
