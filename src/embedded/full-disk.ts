import { statfs } from 'node:fs/promises';

/** Postgres stops when it cannot make a 16 MB file for its log, and removes what it had written of that. */
const LEAST_FREE_BYTES = 20 * 1024 * 1024;
/** Its own words also cover a quota, a lack of inodes, and a log that is kept on another disk. */
const NO_ROOM = /No space left on device|quota exceeded/;

export async function whyDiskFails(dataDir: string, lastFailure: string): Promise<string | undefined> {
  const disk = await statfs(dataDir).catch(() => undefined);
  const isFull = NO_ROOM.test(lastFailure) || (disk && disk.bavail * disk.bsize < LEAST_FREE_BYTES);
  return isFull
    ? `The disk of ${dataDir} is full, so the embedded Postgres takes no writes. Make room there.`
    : undefined;
}
