import { hostname } from 'node:os';
import { messageOf, Refusal } from '../../model/errors.js';
import { DEFAULT_ORG } from '../../model/ids.js';
import type { EventRecorder } from '../../runs/event-recorder.js';
import { startBackgroundJob } from '../../runtime/background-job.js';
import type { Lifecycle } from '../../runtime/lifecycle.js';
import type { Logger } from '../../runtime/logger.js';
import { type Client, type Pool, transaction } from '../../store/database.js';
import { deleteFilePosition, readFilePositions, saveFilePosition } from '../../store/runs/file-positions.js';
import { FileFollower, type FollowStore } from './file-follower.js';

const POLL_MS = 250;
const TIMEOUT_MS = 10_000;
/** A file of the wrong sort has a problem on every line. Past this many they are only counted, in the metrics. */
const MAX_PROBLEMS_LOGGED = 1000;

interface FollowOptions {
  recorder: EventRecorder;
  pool: Pool;
  lifecycle: Lifecycle;
  log: Logger;
}

function storeFor({ recorder, pool, log }: FollowOptions): FollowStore {
  const machine = hostname();
  const problemCounts = new Map<string, number>();
  const inDatabase = <Result>(work: (client: Client) => Promise<Result>) =>
    transaction(pool, { timeoutMs: TIMEOUT_MS }, work).catch((cause: unknown) => {
      throw new Refusal('internal.unavailable', `The database cannot be reached (${messageOf(cause)}).`, { cause });
    });
  return {
    positions: () => inDatabase((client) => readFilePositions(client, DEFAULT_ORG, machine)),
    save: (position) => inDatabase((client) => saveFilePosition(client, DEFAULT_ORG, machine, position)),
    forget: (fileId) => inDatabase((client) => deleteFilePosition(client, DEFAULT_ORG, machine, fileId)),
    async record(file, items) {
      for (const { line, message } of (await recorder.recordItems(DEFAULT_ORG, items)).errors) {
        const count = (problemCounts.get(file) ?? 0) + 1;
        problemCounts.set(file, count);
        if (count > MAX_PROBLEMS_LOGGED) return;
        const last = count === MAX_PROBLEMS_LOGGED ? ' Further problems of this file are only counted.' : '';
        log.warn({ error_class: 'validation.bad_event', file, line }, `${file}:${line}: ${message}${last}`);
      }
    },
  };
}

/** Follows `sources.files`. Their events belong to the default organisation. */
export function startFollowing(options: FollowOptions): void {
  const { lifecycle, log } = options;
  const { sources, limits } = lifecycle.inForce();
  const follower = new FileFollower(sources.files, {
    store: storeFor(options),
    maxLineBytes: limits.request_bytes,
    log,
    stopping: lifecycle.stopping,
  });
  const job = startBackgroundJob('following files', POLL_MS, log, () => follower.poll());
  lifecycle.onReload(async (next) => () => {
    follower.globs = next.sources.files;
  });
  lifecycle.onStop(() => job.stop());
}
