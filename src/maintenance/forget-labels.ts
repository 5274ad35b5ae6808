import { cutLabel } from '../model/bounded-labels.js';
import { parseLabels } from '../model/labels.js';
import type { Client } from '../store/database.js';
import { forgetLabelSpend } from '../store/usage/move-labels.js';

/** Takes out of budgets' counts and alerts each value that `change` takes from these sets of labels. */
export async function forgetInBudgets(
  client: Client,
  org: string,
  sets: Iterable<string>,
  change: (labels: string) => string | null,
): Promise<void> {
  const gone = new Map<string, Set<string>>();
  for (const labels of sets) {
    const kept = parseLabels(change(labels));
    for (const [name, value] of Object.entries(parseLabels(labels))) {
      if (kept[name] !== value) gone.set(name, (gone.get(name) ?? new Set<string>()).add(cutLabel(value)));
    }
  }
  for (const [name, values] of gone) await forgetLabelSpend(client, org, name, Array.from(values));
}
