import { useState } from 'preact/hooks';
import type { TraceList } from '../../api/list-traces.js';
import { pick } from '../data/query.js';
import { useList } from '../data/use-list.js';
import { useTraceChanges } from '../data/use-trace-changes.js';
import { plural } from '../format/numbers.js';
import type { Field } from '../parts/filter-bar.js';
import { LiveMark } from '../parts/live-mark.js';
import { CursorPager } from '../parts/pager.js';
import { SORTING } from '../parts/sorting.js';
import { Empty, WhenLoaded } from '../parts/states.js';
import { TotalCost } from '../parts/total-cost.js';
import { ViewHeading } from '../parts/view-heading.js';
import { ListDownload } from '../search/list-download.js';
import { SearchBar } from '../search/search-bar.js';
import { searchParameters } from '../search/search-fields.js';
import { listLink, type Route } from '../shell/route.js';
import { FirstSteps } from './first-steps.js';
import { TraceTable } from './trace-table.js';

/** For the links from Usage. The stream does not take them. */
const FROM_USAGE: Field[] = [
  { name: 'match', label: 'Match', unlisted: true },
  { name: 'without', label: 'Without', unlisted: true },
  { name: 'entry_agent_id', label: 'Entry agent', unlisted: true },
  { name: 'service_tier', label: 'Service tier', dimension: 'service_tier' },
];

function Matches({ of }: { of: TraceList }) {
  return (
    <span role="status">
      {plural(of.total, 'trace')}
      {of.total > 0 && (
        <>
          {' '}
          · <TotalCost of={of} />
        </>
      )}
    </span>
  );
}

export function TracesView({ query }: Pick<Route, 'query'>) {
  const [isLive, setLive] = useState(true);
  const filters = pick(query, searchParameters(query));
  const names = [...Object.keys(filters), ...FROM_USAGE.map(({ name }) => name), ...SORTING];
  // The stream does not tell of traces that are removed, or that stop matching.
  const { list } = useList<TraceList>('v1/traces', query, [...names, 'cursor'], isLive);
  // Without the status, so that a trace which leaves it is heard of too.
  const followed = FROM_USAGE.some(({ name }) => query[name]) ? {} : { ...filters, period: null, status: null };
  const stream = useTraceChanges(isLive && list.value ? followed : null, list.refresh);

  return (
    <div class="view">
      <ViewHeading title="Traces" note={list.value && <Matches of={list.value} />}>
        <ListDownload list="traces" address={query} names={names} />
        <button
          type="button"
          aria-pressed={isLive}
          title="Show new traces as they come"
          onClick={() => setLive(!isLive)}
        >
          <LiveMark state={isLive && stream === 'off' && list.loading ? 'connecting' : stream} />
        </button>
      </ViewHeading>
      <SearchBar view="traces" fields={FROM_USAGE} />
      {query.match === 'call' && (
        <p class="notice">
          Each of these made a call that matches, whenever it began. The figures are of whole traces.
        </p>
      )}
      <div class="card">
        <WhenLoaded loaded={list} rows={12}>
          {({ traces, total, next_cursor, key: shownKey }) => {
            if (traces.length === 0 && shownKey === '') return <FirstSteps />;
            if (traces.length === 0) {
              return (
                <Empty title="No trace matches">
                  <a href={listLink('traces')}>Show all traces</a>
                </Empty>
              );
            }
            return (
              <>
                <TraceTable key={shownKey} traces={traces} />
                <CursorPager shown={traces.length} total={total} nextCursor={next_cursor} />
              </>
            );
          }}
        </WhenLoaded>
      </div>
    </div>
  );
}
