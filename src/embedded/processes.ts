import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../model/errors.js';

/** Postgres's fast shutdown, its immediate one (which the next start recovers from), and the last resort. */
const SHUTDOWN_STEPS = [
  { signal: 'SIGINT', waitMs: 30_000 },
  { signal: 'SIGQUIT', waitMs: 7000 },
  { signal: 'SIGKILL', waitMs: 3000 },
] as const;

/**
 * The `cluster_name` of a folder's server, which shows in the command line of each of its processes. That tells them
 * from a process that reused a pid, and from the server of a copy of the folder. A process's working folder would
 * too, but root in a container may not read it.
 */
export function serverNameOf(dataDir: string): string {
  const { dev, ino } = statSync(dataDir, { bigint: true });
  return `spanledger-${dev.toString(36)}-${ino.toString(36)}`;
}

/** The living processes of a server. A zombie has no command line, so it is not among them. */
export function serverProcesses(serverName: string) {
  const postmaster = new RegExp(`/native/bin/postgres -D .* -c cluster_name=${serverName} `);
  return commandLines().flatMap(({ pid, command }) => {
    const isPostmaster = postmaster.test(command);
    return isPostmaster || command.startsWith(`postgres: ${serverName}: `) ? [{ pid, isPostmaster }] : [];
  });
}

/** Shuts a server down and waits for all its processes, also for those that outlived their postmaster. */
export async function endServer(serverName: string): Promise<void> {
  for (const { signal, waitMs } of SHUTDOWN_STEPS) {
    const signalled = new Set<number>();
    for (const deadline = performance.now() + waitMs; performance.now() < deadline; await sleep(15)) {
      const living = serverProcesses(serverName);
      if (living.length === 0) return;
      const postmasters = living.filter(({ isPostmaster }) => isPostmaster);
      const targets = postmasters.length > 0 && signal !== 'SIGKILL' ? postmasters : living;
      for (const { pid, isPostmaster } of targets.filter(({ pid }) => !signalled.has(pid))) {
        signalled.add(pid);
        // To a backend, SIGINT only cancels the query.
        send(pid, signal === 'SIGINT' && !isPostmaster ? 'SIGQUIT' : signal);
      }
      // A paused process acts on no signal until it is resumed.
      for (const { pid } of living) send(pid, 'SIGCONT');
    }
  }
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (codeOf(error) !== 'ESRCH') throw error;
  }
}

function commandLines(): { pid: number; command: string }[] {
  if (process.platform !== 'linux') {
    const listing = execFileSync('/bin/ps', ['-axww', '-o', 'pid=,command='], { encoding: 'utf8', maxBuffer: 2 ** 26 });
    return [...listing.matchAll(/^ *(\d+) +(.*)$/gm)].map(([, pid, command = '']) => ({ pid: Number(pid), command }));
  }
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  return pids.flatMap((pid) => {
    try {
      return [{ pid: Number(pid), command: readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ') }];
    } catch {
      return []; // It has just ended, or is hidden from us.
    }
  });
}
