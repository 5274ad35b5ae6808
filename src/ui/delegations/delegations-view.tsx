import type { DelegationJson } from '../../api/delegation-json.js';
import type { DelegationList } from '../../api/delegations.js';
import { DELEGATION_STATUSES } from '../../model/delegation.js';
import { useList } from '../data/use-list.js';
import { plural } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { type Field, FilterBar } from '../parts/filter-bar.js';
import { ChoiceFilter } from '../parts/filter-inputs.js';
import { List } from '../parts/list.js';
import { Moment } from '../parts/moment.js';
import { PeriodFilter } from '../parts/period-filter.js';
import { Empty } from '../parts/states.js';
import type { Column } from '../parts/table.js';
import { ViewHeading } from '../parts/view-heading.js';
import { NameCell, Remark, SecondLine, STATUS } from '../search/columns.js';
import { changedLink, go, type Route } from '../shell/route.js';
import { DelegationPanel, handoverOf } from './delegation-panel.js';

const FIELDS: Field[] = [
  { name: 'source_agent_id', label: 'From agent' },
  { name: 'target_agent_id', label: 'To agent' },
  { name: 'user_id', label: 'User' },
  { name: 'team_id', label: 'Team' },
  { name: 'trace_id', label: 'Trace' },
];
const PARAMETERS = ['status', 'offset', ...FIELDS.map(({ name }) => name)];

const handoverCell = (record: DelegationJson, href: string) => (
  <NameCell name={handoverOf(record)} href={href}>
    <Remark error={record.error} text={record.task ?? record.result} />
    <SecondLine time={record.created_at} />
  </NameCell>
);

const columnsFor = (linkTo: (id: string) => string): Column<DelegationJson>[] => [
  STATUS,
  { title: 'Handover', class: 'fill', cell: (record) => handoverCell(record, linkTo(record.id)) },
  { title: 'Started', class: 'muted widest-only', cell: (record) => <Moment time={record.created_at} /> },
  { title: 'Duration', class: 'number', cell: (record) => duration(record.duration_ms) },
];

const NONE = (
  <Empty title="No delegations yet">
    <p>One appears when an agent hands work to another: it is found in their spans, or recorded by the client.</p>
  </Empty>
);

export function DelegationsView({ query }: Pick<Route, 'query'>) {
  const list = useList<DelegationList>('v1/delegations', query, PARAMETERS);
  const linkTo = (id: string | null) => changedLink({ open: id, offset: query.offset });
  return (
    <div class="view">
      <ViewHeading title="Delegations" note={list.value && plural(list.value.total, 'delegation')} />
      <FilterBar fields={FIELDS}>
        <ChoiceFilter name="status" label="Status" choices={DELEGATION_STATUSES} />
        <PeriodFilter />
      </FilterBar>
      <div class="split">
        <div class="card">
          <List
            list={list}
            of="records"
            label="Delegations"
            columns={columnsFor(linkTo)}
            keyOf={({ id }) => id}
            classOf={({ id }) => (id === query.open ? 'chosen' : undefined)}
            none={NONE}
            noMatch={<Empty title="No delegation matches" />}
          />
        </div>
        {query.open && <DelegationPanel id={query.open} close={() => go(linkTo(null))} />}
      </div>
    </div>
  );
}
