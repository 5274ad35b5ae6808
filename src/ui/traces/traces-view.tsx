import { useState } from 'preact/hooks';
import type { TraceList } from '../../api/list-traces.js';
import type { TraceJson } from '../../api/trace-json.js';
import { pick } from '../data/query.js';
import { useList } from '../data/use-list.js';
import { useTraceChanges } from '../data/use-trace-changes.js';
import { count, plural } from '../format/numbers.js';
import type { Field } from '../parts/filter-bar.js';
import { List } from '../parts/list.js';
import { LiveMark } from '../parts/live-mark.js';
import { SORTING } from '../parts/sorting.js';
import { Empty } from '../parts/states.js';
import type { Column } from '../parts/table.js';
import { TotalCost } from '../parts/total-cost.js';
import { ViewHeading } from '../parts/view-heading.js';
import {
  AGENT,
  COST,
  DURATION,
  NameCell,
  Remark,
  SecondLine,
  STARTED,
  STATUS,
  TOKENS,
  USER,
} from '../search/columns.js';
import { ListDownload } from '../search/list-download.js';
import { SearchBar } from '../search/search-bar.js';
import { searchParameters } from '../search/search-fields.js';
import { itemLink, listLink, type Route } from '../shell/route.js';
import { FirstSteps } from './first-steps.js';

/** For the links from Usage. The stream does not take them. */
const FROM_USAGE: Field[] = [
  { name: 'match', label: 'Match', unlisted: true },
  { name: 'without', label: 'Without', unlisted: true },
  { name: 'entry_agent_id', label: 'Entry agent', unlisted: true },
  { name: 'service_tier', label: 'Service tier', dimension: 'service_tier' },
];

const nameCell = (trace: TraceJson) => (
  <NameCell name={trace.name || trace.id} href={itemLink('traces', trace.id)}>
    {trace.incomplete && <span class="tag warn">incomplete</span>}
    {trace.status !== 'error' && trace.error_count > 0 && (
      <span class="tag bad wide-only">{plural(trace.error_count, 'error')}</span>
    )}
    <Remark error={trace.error} text={trace.output_preview} />
    <SecondLine time={trace.start_time} names={[trace.user_id, trace.agent_id]} />
  </NameCell>
);

const COLUMNS: Column<TraceJson>[] = [
  STATUS,
  { title: 'Name', class: 'fill', cell: nameCell },
  AGENT,
  USER,
  STARTED,
  { title: 'Spans', class: 'number muted widest-only', cell: (trace) => count(trace.span_count) },
  DURATION,
  TOKENS,
  COST,
];

const NO_MATCH = (
  <Empty title="No trace matches">
    <a href={listLink('traces')}>Show all traces</a>
  </Empty>
);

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
  const list = useList<TraceList>('v1/traces', query, [...names, 'cursor'], isLive);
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
      <SearchBar fields={FROM_USAGE} />
      {query.match === 'call' && (
        <p class="notice">
          Each of these made a call that matches, whenever it began. The figures are of whole traces.
        </p>
      )}
      <div class="card">
        <List
          list={list}
          of="traces"
          label="Traces"
          columns={COLUMNS}
          keyOf={({ id }) => id}
          none={<FirstSteps />}
          noMatch={NO_MATCH}
        />
      </div>
    </div>
  );
}
