import type { Query } from '../data/query.js';
import { getFile } from '../data/request.js';
import { type Period, periodName } from '../format/period.js';
import { timeZone } from '../format/time.js';
import { SaveButton } from '../parts/save-button.js';

interface UsageCsvProps {
  route: string;
  asked: { scope: Query; current: Period };
  query?: Query;
  /** Begins the file's name. */
  name?: string;
}

/** All the rows of a usage route, in the reader's zone. */
export function UsageCsv({ route, asked, query, name = route }: UsageCsvProps) {
  const file = () => getFile(`v1/usage/${route}`, { ...asked.scope, ...query, tz: timeZone, format: 'csv' });
  return (
    <SaveButton
      label="CSV"
      title="Save all its rows"
      fileName={`${name}-${periodName(asked.current)}.csv`}
      file={file}
    />
  );
}
