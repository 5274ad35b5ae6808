import { protectScore } from '../../redact/scores.js';
import { rangeValues } from '../../store/ranges.js';
import { readScoreTexts, replaceScoreTexts, type ScoreTexts } from '../../store/scores/write-scores.js';
import { type Job, read, WHOLE_TABLE, write } from '../job.js';

/** Returns how many of the scores that arrived in the range have a name or a label that changes. */
export async function scrubScores(job: Job): Promise<number> {
  const range = rangeValues(job);
  const changes: [ScoreTexts, ScoreTexts][] = [];
  let count = 0;
  for (const stored of await read(job, (client) => readScoreTexts(client, range))) {
    const kept = protectScore(stored, job.stages.redactor);
    if (kept.name === stored.name && kept.label === stored.label) continue;
    changes.push([stored, kept]);
    count += stored.count;
  }
  if (count > 0 && !job.dryRun) await write(job, (client) => replaceScoreTexts(client, range, changes), WHOLE_TABLE);
  return count;
}
