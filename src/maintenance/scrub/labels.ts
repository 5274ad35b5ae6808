import { moveLabels, orgsWithLabels, readBudgetedLabels, relabelErased } from '../../store/usage/move-labels.js';
import { forgetInBudgets } from '../forget-labels.js';
import { type Job, read, writeWhole } from '../job.js';
import { relabel } from '../relabel.js';

/** After the spans, whose agents it passes on. Returns how many traces changed. */
export async function scrubLabels(job: Job): Promise<number> {
  const { scrub, scrubSet } = job.stages.labeller;
  const traces = await relabel({ ...job, progress() {} }, scrub, { addsLabels: false });
  // Sums outlive their traces. They must agree with those that are stored, so none may lie outside the range.
  if (job.dryRun || job.fromNs !== undefined || job.toNs !== undefined) return traces;
  for (const org of job.org === null ? await read(job, orgsWithLabels) : [job.org]) {
    await writeWhole(job, async (client) => {
      const sets = [...(await moveLabels(client, org, null, scrubSet)), ...(await readBudgetedLabels(client, org))];
      await forgetInBudgets(client, org, sets, scrubSet);
      await relabelErased(client, org, scrubSet);
    });
  }
  return traces;
}
