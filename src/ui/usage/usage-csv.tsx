import type { Query } from '../data/query.js';
import { periodName } from '../format/period.js';
import { timeZone } from '../format/time.js';
import { DownloadButton } from '../parts/download-button.js';
import type { Period } from './buckets.js';

/** All the rows of a usage route, in the reader's zone. */
export function UsageCsv({ route, query, period }: { route: string; query: Query; period: Period }) {
  const grouped = query.group_by ? `-by-${String(query.group_by).replaceAll(',', '-')}` : '';
  return (
    <DownloadButton
      label="CSV"
      title="Save all its rows"
      path={`v1/usage/${route}`}
      query={{ ...query, tz: timeZone, format: 'csv' }}
      fileName={`${route === 'breakdown' ? 'usage' : route}${grouped}-${periodName(period)}.csv`}
    />
  );
}
