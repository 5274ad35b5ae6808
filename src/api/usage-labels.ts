import { isLabelDimension, LABEL_FILTER, labelNameOf, MAX_LABEL_VALUES } from '../model/labels.js';
import { filtersLike } from '../model/open-filters.js';
import type { Stages } from '../pipeline/stages.js';
import { badFilter } from '../server/query-check.js';
import type { Client } from '../store/database.js';
import { isPastLimit, isStoredLabel } from '../store/usage/label-values.js';
import type { UsageFilter } from '../store/usage/usage-filter.js';
import type { Parts } from './parts.js';

export const labelNamesOf = ({ recipe }: Stages): string[] => Object.keys(recipe.settings.labels);

/** A misspelt label would look like one without usage. One that has left the settings can still be asked for. */
export async function refuseUnknownLabels({ read, stages }: Parts, org: string, query: Record<string, unknown>) {
  const configured = labelNamesOf(stages());
  const filtered = filtersLike(query, LABEL_FILTER).map(([name]) => name);
  const dimensions = [query.group_by, query.without].join().split(/[,\s]+/);
  for (const name of [...filtered, ...dimensions.filter(isLabelDimension).map(labelNameOf)]) {
    if (configured.includes(name) || (await read((client) => isStoredLabel(client, org, name)))) continue;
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
