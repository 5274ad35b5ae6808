import { useState } from 'preact/hooks';
import type { TraceList } from '../../api/list-traces.js';
import type { TraceJson } from '../../api/trace-json.js';
import { IDENTITIES } from '../../model/dimensions.js';
import type { Status } from '../../model/span.js';
import { pick, queryString } from '../data/query.js';
import { getJson } from '../data/request.js';
import { LIST_EVERY_MS, PAGE_SIZE } from '../data/use-list.js';
import { useLoad } from '../data/use-load.js';
import { useTraceChanges } from '../data/use-trace-changes.js';
import { plural } from '../format/numbers.js';
import { withoutPeriod } from '../format/period.js';
import { type Field, FilterBar } from '../parts/filter-bar.js';
import { ChoiceFilter, SearchFilter } from '../parts/filter-inputs.js';
import { LiveMark } from '../parts/live-mark.js';
import { CursorPager } from '../parts/pager.js';
import { PeriodFilter } from '../parts/period-filter.js';
import { Empty, WhenLoaded } from '../parts/states.js';
import { ViewHeading } from '../parts/view-heading.js';
import { listLink, type Route } from '../shell/route.js';
import { FirstSteps } from './first-steps.js';
import { TraceTable } from './trace-table.js';

const STATUSES: Status[] = ['success', 'error', 'running', 'cancelled'];

/** Set by links from Usage. The stream does not take them. */
const FROM_USAGE: Field[] = [
  { name: 'match', label: 'Match', unlisted: true },
  { name: 'without', label: 'Without', unlisted: true },
  { name: 'entry_agent_id', label: 'Entry agent', unlisted: true },
  { name: 'service_tier', label: 'Service tier', unlisted: true },
];

function fieldsFor(traces: TraceJson[]): Field[] {
  return [
    ...IDENTITIES.map(({ column, title }) => ({
      name: column,
      label: title,
      suggestions: traces.map((trace) => trace[column]),
    })),
    { name: 'model', label: 'Model', suggestions: traces.flatMap((trace) => trace.models) },
    { name: 'provider', label: 'Provider' },
    { name: 'parent_trace_id', label: 'Parent trace' },
    { name: 'min_cost', label: 'Least cost, $', type: 'number' },
    ...FROM_USAGE,
  ];
}

const FILTERS = ['q', 'status', 'period', 'from', 'to', ...fieldsFor([]).map(({ name }) => name)];

export function TracesView({ query }: Pick<Route, 'query'>) {
  const [isLive, setLive] = useState(true);
  const filters = pick(query, FILTERS);
  const page = { ...filters, cursor: query.cursor };
  const key = queryString(page);
  const load = async (signal: AbortSignal) => ({
    key,
    ...(await getJson<TraceList>('v1/traces', { ...withoutPeriod(page), limit: PAGE_SIZE }, signal)),
  });
  // The stream does not tell of traces that are removed, or that stop matching.
  const list = useLoad(key, load, isLive ? LIST_EVERY_MS : undefined);
  // Without the status, so that a trace which leaves it is heard of too.
  const followed = FROM_USAGE.some(({ name }) => query[name]) ? {} : { ...filters, period: null, status: null };
  const stream = useTraceChanges(isLive && list.value ? followed : null, list.refresh);

  return (
    <div class="view">
      <ViewHeading title="Traces" note={list.value && <span role="status">{plural(list.value.total, 'trace')}</span>}>
        <button
          type="button"
          aria-pressed={isLive}
          title="Show new traces as they come"
          onClick={() => setLive(!isLive)}
        >
          <LiveMark state={isLive && stream === 'off' && list.loading ? 'connecting' : stream} />
        </button>
      </ViewHeading>
      <FilterBar view="traces" fields={fieldsFor(list.value?.traces ?? [])}>
        <SearchFilter name="q" label="Search traces" hint="Search names, ids, errors and output" />
        <ChoiceFilter name="status" label="Status" choices={STATUSES} />
        <PeriodFilter />
      </FilterBar>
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
