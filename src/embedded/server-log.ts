import { appendFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';

const MAX_LOG_BYTES = 1024 * 1024;

export function serverLogPath(dataDir: string): string {
  return join(dataDir, 'postgres.log');
}

/** Appends to the log. A full log replaces `<path>.1`, so the two stay bounded. */
export function appendToServerLog(path: string, text: string): void {
  try {
    const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    if (size > 0 && size + Buffer.byteLength(text) > MAX_LOG_BYTES) renameSync(path, `${path}.1`);
    appendFileSync(path, text, { mode: 0o600 });
  } catch {
    // A full disk must not end the daemon, whose own log gets Postgres's last words if it dies.
  }
}

/** The end of a program's output on one line, without Postgres's time stamps. */
export function quoteLastLines(output: string): string {
  const lines = output.split('\n').filter((line) => line.trim());
  const said = lines.slice(-4).map((line) => line.replace(/^\d{4}-.*?\[\d+\] /, '').replace(/\s+/g, ' '));
  return said.join(' | ');
}
