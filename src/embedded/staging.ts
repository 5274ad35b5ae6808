import { chmod, cp, lstat, mkdtemp, readdir, rm, utimes } from 'node:fs/promises';
import { join } from 'node:path';

const DAY_MS = 24 * 60 * 60 * 1000;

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
    const filter = async (source: string) => !(await lstat(source)).isSymbolicLink();
    await cp(join(packageDir, 'native'), join(path, 'native'), { recursive: true, filter });
    for (const name of await readdir(path, { recursive: true })) await chmod(join(path, name), 0o755);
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

async function touchTree(path: string): Promise<void> {
  const now = new Date();
  for (const name of await readdir(path, { recursive: true })) await utimes(join(path, name), now, now);
}
