import { spawn } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, OperatorError } from '../model/errors.js';
import { type Account, pathFromInside, spawnOptions } from './account.js';
import type { Binaries } from './binaries.js';
import { clusterPath } from './cluster.js';
import { pidFilePath, readPidFile } from './pid-file.js';
import { endServer } from './processes.js';
import { appendToServerLog, quoteLastLines, serverLogPath } from './server-log.js';
import { enforcedSettings, settingArguments } from './settings.js';

const KEPT_OUTPUT_CHARS = 4096;
const LAST_OUTPUT_WAIT_MS = 1000;

export interface Installation {
  dataDir: string;
  serverName: string;
  binaries: Binaries;
  account: Account | undefined;
}

/**
 * One run of Postgres's main process, whose `ended` resolves with how it ended.
 * Resolves once Postgres takes connections. There is no time limit, since crash recovery takes what it takes.
 */
export async function startPostmaster(installation: Installation, port: number, signal?: AbortSignal) {
  const { dataDir, serverName, binaries, account } = installation;
  const cluster = clusterPath(dataDir);
  const stale = await readPidFile(cluster);
  if (!stale) await rm(pidFilePath(cluster), { force: true });

  const options = spawnOptions(account, cluster);
  const args = ['-D', pathFromInside(account, cluster), ...settingArguments(enforcedSettings(serverName, port))];
  const child = spawn(binaries.postgres, args, {
    ...options,
    // Tells Postgres that the old pid is no server, though a zombie or a stranger may have it. Postgres still checks
    // its shared memory, so it refuses a cluster that someone is serving by hand.
    env: { ...options.env, ...(stale && { PG_GRANDPARENT_PID: String(stale.pid) }) },
    // Ctrl-C must reach the daemon alone, which needs Postgres to finish its work.
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe'],
  });

  let output = '';
  child.stderr.setEncoding('utf8').on('data', (text: string) => {
    output = (output + text).slice(-KEPT_OUTPUT_CHARS);
    appendToServerLog(serverLogPath(dataDir), text);
  });
  const closed = new Promise((resolve) => child.on('close', resolve));
  let ending: string | undefined;
  const ended = new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(messageOf(error)));
    child.on('exit', (code, killedBy) => resolve(killedBy ? `signal ${killedBy}` : `exit code ${code}`));
  }).then((how) => (ending = how));
  const lastWords = () => quoteLastLines(output);
  const stop = async () => {
    // A process that has only just been spawned shows no command line to be found by.
    child.kill('SIGINT');
    await endServer(serverName);
    // A program that Postgres started, such as an archive command, may keep the pipe open.
    const giveUp = setTimeout(() => child.stderr.destroy(), LAST_OUTPUT_WAIT_MS);
    await closed;
    clearTimeout(giveUp);
  };

  try {
    while (!ending) {
      signal?.throwIfAborted();
      const state = await readPidFile(cluster);
      if (state?.ready && state.pid === child.pid && state.port === port) return { port, ended, lastWords, stop };
      await sleep(10);
    }
  } catch (error) {
    await stop();
    throw error;
  }
  await stop();
  throw new OperatorError(
    `The embedded Postgres did not start (${lastWords() || ending}): mend that with the help of ` +
      `${serverLogPath(dataDir)}, or set database.url to a Postgres of your own.`,
  );
}
