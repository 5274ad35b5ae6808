import { readdir, stat } from 'node:fs/promises';
import { join, parse, sep } from 'node:path';
import picomatch from 'picomatch';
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

/** Lists only the folders that the glob can match in. `**` follows no links, so it cannot go round in a circle. */
async function* walk(path: string, parts: string[], onTrouble: OnTrouble): AsyncGenerator<FoundFile> {
  const [part, ...rest] = parts;
  if (part === undefined) {
    const file = await fileAt(path, onTrouble);
    if (file) yield file;
  } else if (!picomatch.scan(part).isGlob) {
    yield* walk(join(path, part), rest, onTrouble);
  } else {
    const entries = (await readdir(path, { withFileTypes: true }).catch(unlessAbsent(path, onTrouble))) ?? [];
    if (part === '**') {
      yield* walk(path, rest.length > 0 ? rest : ['*'], onTrouble);
      for (const entry of entries) if (entry.isDirectory()) yield* walk(join(path, entry.name), parts, onTrouble);
      return;
    }
    const matches = picomatch(part, { dot: true });
    for (const { name } of entries) if (name === part || matches(name)) yield* walk(join(path, name), rest, onTrouble);
  }
}

/** The files that an absolute glob matches. */
export function findFiles(glob: string, onTrouble: OnTrouble): AsyncGenerator<FoundFile> {
  const { root } = parse(glob);
  return walk(root, glob.slice(root.length).split(sep).filter(Boolean), onTrouble);
}

export function filesIn(folder: string, onTrouble: OnTrouble): AsyncGenerator<FoundFile> {
  return walk(folder, ['*'], onTrouble);
}
