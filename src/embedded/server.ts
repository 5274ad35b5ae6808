import { mkdir } from 'node:fs/promises';
import { resolve } from 'node:path';
import { codeOf, messageOf, OperatorError } from '../model/errors.js';
import type { Logger } from '../runtime/logger.js';
import { postgresAccount } from './account.js';
import { platformPackage, prepareBinaries } from './binaries.js';
import { clusterPath, clusterUrl, prepareCluster } from './cluster.js';
import { isFolderHeld, lockFolder } from './folder-lock.js';
import { whyDiskFails } from './full-disk.js';
import { readPidFile } from './pid-file.js';
import { endServer, serverNameOf, serverProcesses } from './processes.js';
import { supervise } from './supervisor.js';

/** Takes the data folder for this process, and runs a Postgres in it until told to stop. */
export async function startEmbeddedPostgres(options: { dataDir: string; port?: number; log: Logger }) {
  const { log } = options;
  const dataDir = resolve(options.dataDir);
  const packageDir = platformPackage();
  const account = postgresAccount();

  const undoSteps: (() => Promise<void>)[] = [];
  let stopped: Promise<void> | undefined;
  const stop = () => (stopped ??= undoSteps.reduceRight((earlier, step) => earlier.finally(step), Promise.resolve()));

  try {
    await mkdir(dataDir, { recursive: true, mode: 0o700 });
    undoSteps.push((await lockFolder(dataDir)).release);

    const serverName = serverNameOf(dataDir);
    if (serverProcesses(serverName).length > 0) {
      log.warn({ data_dir: dataDir }, 'Taking over the embedded Postgres that an earlier daemon left running');
      await endServer(serverName);
    }

    const binaries = await prepareBinaries(packageDir, account, serverName);
    undoSteps.push(binaries.release);
    await prepareCluster(dataDir, binaries, account);

    const server = await supervise({ dataDir, serverName, binaries, account }, log, options.port);
    undoSteps.push(server.stop);
    log.info({ data_dir: dataDir, port: server.port }, 'The embedded Postgres is ready');
    return {
      /** Connects as a superuser, and stays valid until `stop`, across crashes of Postgres. */
      url: await clusterUrl(dataDir, server.port),
      whyDiskFails: () => whyDiskFails(dataDir, server.lastFailure()),
      /** Shuts Postgres down, waits for it and frees the data folder. Safe to call twice. */
      stop,
    };
  } catch (error) {
    // The first failure is the one to report, and whatever broke the folder may break the clean-up too.
    await stop().catch(() => {});
    throw explainFolderError(error, dataDir);
  }
}

/** The URL of the folder's Postgres, when a daemon holds the folder and its server takes connections. */
export async function runningEmbeddedUrl(dataDir: string): Promise<string | undefined> {
  const folder = resolve(dataDir);
  try {
    if (!(await isFolderHeld(folder))) return undefined;
    const state = await readPidFile(clusterPath(folder));
    // A killed postmaster leaves a file that still says "ready".
    const isUp = state?.ready && serverProcesses(serverNameOf(folder)).some(({ pid }) => pid === state.pid);
    return isUp ? await clusterUrl(folder, state.port) : undefined;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw explainFolderError(error, folder);
  }
}

function explainFolderError(error: unknown, dataDir: string): unknown {
  const code = codeOf(error);
  if (!code) return error;
  const explain = (problem: string) =>
    new OperatorError(`The data folder ${dataDir} ${problem}, or set data_dir or SPANLEDGER_DATA_DIR to another.`, {
      cause: error,
    });
  if (code === 'EEXIST' || code === 'ENOTDIR') {
    return explain(`has a file where a folder must be (${messageOf(error)}): move the file away`);
  }
  if (code === 'EACCES' || code === 'EPERM' || code === 'EROFS') {
    return explain(`is not writable (${messageOf(error)}): give it and all that it holds to this user`);
  }
  return explain(`cannot be used (${messageOf(error)}): mend that`);
}
