import type { AuditList } from '../../api/audit-logs.js';
import { useList } from '../data/use-list.js';
import { count, plural } from '../format/numbers.js';
import { Card } from '../parts/card.js';
import { type Field, FilterBar } from '../parts/filter-bar.js';
import { Label } from '../parts/label.js';
import { List } from '../parts/list.js';
import { LongText } from '../parts/long-text.js';
import { Moment } from '../parts/moment.js';
import { PeriodFilter } from '../parts/period-filter.js';
import type { Column } from '../parts/table.js';
import { filterColumn } from '../search/columns.js';
import { itemLink, type Route } from '../shell/route.js';

type Entry = AuditList['data'][number];

const FIELDS: Field[] = [
  { name: 'action', label: 'Action' },
  { name: 'user_id', label: 'Token' },
  { name: 'resource_type', label: 'Resource type' },
  { name: 'resource_id', label: 'Resource id' },
];
const PARAMETERS = ['offset', ...FIELDS.map(({ name }) => name)];

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(', ');
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function Resource({ entry }: { entry: Entry }) {
  const { resource_type: type, resource_id: id, details } = entry;
  const remarks = Object.entries(details).map(([name, value]) => `${name}: ${textOf(value) || 'none'}`);
  return (
    <>
      <div class="narrow-only">
        <b>{entry.action}</b> {entry.user_id} · <Moment time={entry.ts} />
        {entry.count > 1 && ` · ${plural(entry.count, 'time')}`}
      </div>
      {type} {type === 'trace' && id ? <a href={itemLink('traces', id)}>{id}</a> : id}{' '}
      <span class="muted">
        <LongText text={remarks.join(' · ')} limit={60} />
      </span>
    </>
  );
}

const COLUMNS: Column<Entry>[] = [
  { title: 'Time', class: 'muted wide-only', cell: ({ ts }) => <Moment time={ts} /> },
  filterColumn('Action', 'action', 'wide-only whole'),
  filterColumn('Token', 'user_id', 'wide-only'),
  { title: 'Resource', class: 'fill wrap', cell: (entry) => <Resource entry={entry} /> },
  { title: 'Address', class: 'muted widest-only', cell: (entry) => <Label text={entry.ip_address} /> },
  { title: 'Times', class: 'number wide-only', cell: (entry) => count(entry.count) },
];

export function AuditLog({ query }: Pick<Route, 'query'>) {
  const list = useList<AuditList>('v1/audit-logs', query, PARAMETERS);
  return (
    <Card title="Audit log">
      <div class="padded">
        <FilterBar fields={FIELDS}>
          <PeriodFilter />
        </FilterBar>
      </div>
      <List
        list={list}
        of="data"
        label="Audit log"
        columns={COLUMNS}
        keyOf={({ id }) => id}
        none={<p class="none">Nothing has been recorded yet.</p>}
        noMatch={<p class="none">No entry matches.</p>}
      />
    </Card>
  );
}
