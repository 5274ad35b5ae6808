import { pick, type Query } from '../data/query.js';
import { getJson } from '../data/request.js';
import { csvOf } from '../format/csv.js';
import { count } from '../format/numbers.js';
import { withoutPeriod } from '../format/period.js';
import { SaveButton } from '../parts/save-button.js';

const MOST_ROWS = 10_000;
/** What a span carries beside its figures. A trace's export has it. */
const BULKY = ['attributes', 'resource', 'scope', 'events', 'links'];

type List = 'traces' | 'sessions' | 'spans';

/** A part of the matches could be taken for the whole, so too many are refused. */
async function allRows(list: List, query: Query): Promise<object[]> {
  const rows: object[] = [];
  let cursor: string | null = null;
  do {
    const page: Record<List, object[]> & { next_cursor: string | null } = await getJson(`v1/${list}`, {
      ...query,
      cursor,
      limit: 1000,
    });
    rows.push(
      ...page[list].map((row) => Object.fromEntries(Object.entries(row).filter(([key]) => !BULKY.includes(key)))),
    );
    if (rows.length > MOST_ROWS) throw new Error(`More than ${count(MOST_ROWS)} ${list} match. Narrow the filters.`);
    cursor = page.next_cursor;
  } while (cursor);
  return rows;
}

export function ListDownload({ list, address, names }: { list: List; address: Query; names: string[] }) {
  const file = async () => csvOf(await allRows(list, withoutPeriod(pick(address, names))));
  return <SaveButton label="CSV" title={`Save all the ${list} that match`} fileName={`${list}.csv`} file={file} />;
}
