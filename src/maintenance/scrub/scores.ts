import { protectScore } from '../../redact/scores.js';
import { readScoreTexts, replaceScoreTexts } from '../../store/scores/write-scores.js';
import { type Job, read, writeWhole } from '../job.js';

/** Returns how many of the scores that arrived in the range have a name or a label that changes. */
export async function scrubScores(job: Job): Promise<number> {
  const changes = (await read(job, (client) => readScoreTexts(client, job))).flatMap((stored) => {
    const { name: newName, label: newLabel } = protectScore(stored, job.stages.redactor);
    return newName === stored.name && newLabel === stored.label ? [] : { ...stored, newName, newLabel };
  });
  if (changes.length > 0 && !job.dryRun) await writeWhole(job, (client) => replaceScoreTexts(client, job, changes));
  return changes.reduce((sum, { count }) => sum + count, 0);
}
