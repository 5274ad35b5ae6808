import { readFileSync } from 'node:fs';
import { OperatorError } from '../model/errors.js';

export interface Account {
  uid: number;
  gid: number;
}

/** The account that Postgres runs as, when it cannot be our own: Postgres refuses to run as root. */
export function postgresAccount(): Account | undefined {
  if (process.geteuid?.() !== 0) return undefined;
  const entry = /^nobody:[^:]*:(-?\d+):(-?\d+):/m.exec(readFileSync('/etc/passwd', 'utf8'));
  if (!entry) {
    throw new OperatorError(
      'Postgres cannot run as root and this system has no user "nobody": run as another user, or set database.url.',
    );
  }
  // macOS writes these ids as -2, where the file system reports them unsigned.
  return { uid: Number(entry[1]) >>> 0, gid: Number(entry[2]) >>> 0 };
}

/** How to spawn a Postgres program: as that account, and deaf to the operator's `PG*` and locale variables. */
export function spawnOptions(account: Account | undefined, cwd: string) {
  const env = { PATH: '/usr/bin:/bin', LC_ALL: 'C', TZ: 'UTC' };
  return { cwd, env, ...(account && { uid: account.uid | 0, gid: account.gid | 0 }) };
}

/**
 * The name by which a program spawned in `cwd` reaches that folder. A child enters its folder before it gives up
 * root, so on Linux it gets past parents that are closed to its account.
 */
export function pathFromInside(account: Account | undefined, cwd: string): string {
  return account && process.platform === 'linux' ? '/proc/self/cwd' : cwd;
}
