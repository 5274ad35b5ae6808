import type { EncodedSpan } from '../model/encoded-span.js';
import type { ResponseScore, Score } from '../model/score.js';
import { label } from '../redact/capture.js';
import type { Redactor } from '../redact/redactor.js';
import { protectScore } from '../redact/scores.js';
import { startBackgroundJob } from '../runtime/background-job.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { awaitResponses, placeAwaitedScores } from '../store/scores/awaited-scores.js';
import { deleteMovedScores, type OwnedScore, saveScores } from '../store/scores/write-scores.js';
import { refuseWrite } from '../store/sql-state.js';

/** Redacts and stores scores from any door, and resolves once they are committed. Their traces may come later. */
export type RecordScores = (org: string, scores: (Score | ResponseScore)[]) => Promise<void>;

/** For the scores that another daemon took. */
const POLL_MS = 60_000;
const LEAST_WAIT_MS = 200;
const LOOK_TIMEOUT_MS = 120_000;

interface ScoreOptions {
  pool: Pool;
  jobs: Pool;
  timeoutMs: number;
  redactor(): Redactor;
  lifecycle: Lifecycle;
  log: Logger;
}

export function startScores({ pool, jobs, timeoutMs, redactor, lifecycle, log }: ScoreOptions): RecordScores {
  const placing = startBackgroundJob('finding the calls that scores judge', POLL_MS, log, async () => {
    const { expired, hasMore, nextInMs } = await transaction(jobs, { timeoutMs: LOOK_TIMEOUT_MS }, placeAwaitedScores);
    if (expired > 0) log.warn({ scores: expired }, 'dropped scores whose gen_ai.response.id no call has had for a day');
    if (nextInMs !== null) placing.wake(Math.max(nextInMs, LEAST_WAIT_MS));
    return hasMore;
  });
  lifecycle.onStop(() => placing.stop());

  return async (org, given) => {
    if (given.length === 0) return;
    const scores = given.map((score) => ({ ...protectScore(score, redactor()), org }));
    const placed = scores.filter((score) => 'traceId' in score);
    const awaited = scores.filter((score) => 'responseId' in score);
    await transaction(pool, { timeoutMs }, async (client) => {
      await deleteMovedScores(client, org, placed);
      await saveScores(client, placed);
      await awaitResponses(client, org, awaited);
    }).catch(refuseWrite);
    if (awaited.length > 0) placing.wake(LEAST_WAIT_MS);
  };
}

/** Runs in every transaction that stores spans, and sends no statement unless one carries a score. */
export async function saveSpanScores(client: Client, stored: EncodedSpan[]): Promise<void> {
  const owned: OwnedScore[] = [];
  for (const { org, scores } of stored) {
    // They were redacted with their span.
    for (const score of scores ?? [])
      owned.push({ ...score, org, name: label(score.name) ?? '', label: label(score.label) });
  }
  await saveScores(client, owned);
}
