import type { Host } from '../host.js';
import type { Rejections } from '../model/rejections.js';

/** Keeps those records of an OTLP logs request that tell of an agent's run, and counts the others as ignored. */
export type KeepLogs = (
  org: string,
  request: Buffer,
  rejections: Rejections,
) => Promise<{ stored: number; duplicates: number; ignored: number }>;

export async function startRuns(_host: Host): Promise<{ keepLogs: KeepLogs }> {
  return { keepLogs: async () => ({ stored: 0, duplicates: 0, ignored: 0 }) };
}
