import { LABEL_FILTER, MAX_LABEL_VALUES } from '../model/labels.js';
import { filtersLike } from '../model/open-filters.js';
import type { Stages } from '../pipeline/stages.js';
import { badFilter } from '../server/query-check.js';
import type { Client } from '../store/database.js';
import { isPastLimit, isStoredLabel } from '../store/usage/label-values.js';
import type { UsageFilter } from '../store/usage/usage-filter.js';

export const labelNamesOf = ({ recipe }: Stages): string[] => Object.keys(recipe.settings.labels);

/** A misspelt label would look like one without usage. One that has left the settings can still be asked for. */
export async function refuseUnknownLabels(client: Client, org: string, asked: string[], stages: Stages) {
  const configured = labelNamesOf(stages);
  for (const name of asked) {
    if (configured.includes(name) || (await isStoredLabel(client, org, name))) continue;
    const known = configured.length > 0 ? `The labels are ${configured.join(', ')}.` : 'Add it to the setting labels.';
    throw badFilter(`${JSON.stringify(`label.${name.slice(0, 80)}`)} names no label. ${known}`);
  }
}

/** The sums would show too little for such a value. */
export async function refuseValuesPastLimit(client: Client, filter: UsageFilter): Promise<void> {
  for (const label of filtersLike(filter, LABEL_FILTER)) {
    if (!(await isPastLimit(client, filter, label))) continue;
    throw badFilter(
      `label.${label[0]} reached ${MAX_LABEL_VALUES} values in a month of this period, and any usage of this one is ` +
        'summed under (other). /v1/traces takes the same filter.',
    );
  }
}

export async function checkLabelFilters(client: Client, filter: UsageFilter, stages: Stages): Promise<void> {
  const asked = filtersLike(filter, LABEL_FILTER).map(([name]) => name);
  await refuseUnknownLabels(client, filter.org, asked, stages);
  await refuseValuesPastLimit(client, filter);
}
