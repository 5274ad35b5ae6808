import { chmod, copyFile, lstat, mkdir, mkdtemp, readdir, rm, utimes } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const DAY_MS = 24 * 60 * 60 * 1000;

/** Where a copy of the binaries may go, best first. */
export function stagingFolders(): string[] {
  return [...new Set([tmpdir(), '/tmp', '/var/tmp'])];
}

/** Copies the package's binaries, without their links, to a new folder that all can read and only we can change. */
export async function stageCopy(packageDir: string, folder: string, serverName: string) {
  const prefix = `${serverName}-`;
  await removeAbandonedCopies(folder, prefix);
  const path = await mkdtemp(join(folder, prefix));
  // Cleaners of temporary folders delete files by age, and Postgres opens some of these only when it needs them.
  const keepFresh = setInterval(() => touchTree(path).catch(() => {}), DAY_MS).unref();
  const remove = async () => {
    clearInterval(keepFresh);
    await rm(path, { recursive: true, force: true });
  };
  try {
    await copyTree(join(packageDir, 'native'), join(path, 'native'));
    await chmod(path, 0o755);
  } catch (error) {
    await remove();
    throw error;
  }
  return { path, remove };
}

/** Copies that a killed daemon made for the same data folder. */
async function removeAbandonedCopies(folder: string, prefix: string): Promise<void> {
  for (const name of await readdir(folder)) {
    const path = join(folder, name);
    if (name.startsWith(prefix) && (await lstat(path)).uid === process.geteuid?.()) {
      await rm(path, { recursive: true, force: true });
    }
  }
}

async function copyTree(from: string, to: string): Promise<void> {
  await mkdir(to);
  await chmod(to, 0o755);
  for (const entry of await readdir(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)];
    if (entry.isDirectory()) await copyTree(source, target);
    if (entry.isFile()) await copyFile(source, target).then(() => chmod(target, 0o755));
  }
}

async function touchTree(path: string): Promise<void> {
  const now = new Date();
  for (const name of await readdir(path, { recursive: true })) await utimes(join(path, name), now, now);
}
