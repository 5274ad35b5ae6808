import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../model/errors.js';

export function pidFilePath(cluster: string): string {
  return join(cluster, 'postmaster.pid');
}

/** What Postgres last wrote about itself, or undefined when the file is missing, empty or garbled. */
export async function readPidFile(cluster: string) {
  const text = await readFile(pidFilePath(cluster), 'utf8').catch((error) => {
    if (codeOf(error) === 'ENOENT') return '';
    throw error;
  });
  const [pid = '', , , port, , , , status] = text.split('\n');
  if (!/^[1-9]\d*$/.test(pid)) return undefined;
  return { pid: Number(pid), port: Number(port), ready: status?.trim() === 'ready' };
}
