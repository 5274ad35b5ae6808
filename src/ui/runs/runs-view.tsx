import type { RunJson, RunList } from '../../api/runs.js';
import { EVENT_SOURCES } from '../../model/run-event.js';
import { msBetween } from '../../model/time.js';
import { useList } from '../data/use-list.js';
import { count, plural } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { FilterBar } from '../parts/filter-bar.js';
import { ChoiceFilter } from '../parts/filter-inputs.js';
import { Label } from '../parts/label.js';
import { List } from '../parts/list.js';
import { Moment } from '../parts/moment.js';
import { PeriodFilter } from '../parts/period-filter.js';
import { Snippet } from '../parts/snippet.js';
import { Empty } from '../parts/states.js';
import type { Column } from '../parts/table.js';
import { ViewHeading } from '../parts/view-heading.js';
import { NameCell, SecondLine } from '../search/columns.js';
import { itemLink, type Route } from '../shell/route.js';
import { daemonUrl } from '../traces/first-steps.js';

const COLUMNS: Column<RunJson>[] = [
  {
    title: 'Run',
    class: 'fill',
    cell: ({ run_id, start_time }) => (
      <NameCell name={run_id} href={itemLink('runs', run_id)}>
        <SecondLine time={start_time} />
      </NameCell>
    ),
  },
  { title: 'Source', cell: ({ source }) => <span class="tag">{source}</span> },
  {
    title: 'Parent run',
    class: 'widest-only',
    cell: (run) => <Label text={run.parent_run_id} link={(id) => itemLink('runs', id)} />,
  },
  { title: 'Started', class: 'muted widest-only', cell: (run) => <Moment time={run.start_time} /> },
  {
    title: 'Duration',
    class: 'number wide-only',
    cell: (run) => duration(msBetween(run.start_time, run.last_event_time)),
  },
  { title: 'Events', class: 'number', cell: (run) => count(run.event_count) },
];

function NoRuns() {
  return (
    <div class="state instructions">
      <h2>No runs yet</h2>
      <p>A run is the stream of events that Amplifier, Arkloop or Cantrip writes as it works. Send one like this:</p>
      <Snippet text={`npx spanledger import --url ${daemonUrl()} events.jsonl`} />
    </div>
  );
}

export function RunsView({ query }: Pick<Route, 'query'>) {
  const list = useList<RunList>('v1/runs', query, ['source', 'run_id', 'cursor']);
  return (
    <div class="view">
      <ViewHeading title="Runs" note={list.value && plural(list.value.total, 'run')} />
      <FilterBar fields={[{ name: 'run_id', label: 'Run' }]}>
        <ChoiceFilter name="source" label="Source" choices={EVENT_SOURCES} />
        <PeriodFilter />
      </FilterBar>
      <div class="card">
        <List
          list={list}
          of="runs"
          label="Runs"
          columns={COLUMNS}
          keyOf={(run) => run.run_id}
          none={<NoRuns />}
          noMatch={<Empty title="No run matches" />}
        />
      </div>
    </div>
  );
}
