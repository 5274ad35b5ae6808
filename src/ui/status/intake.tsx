import type { DaemonStatus } from '../../api/status.js';
import { count } from '../format/numbers.js';
import { Card } from '../parts/card.js';
import { type Column, Table } from '../parts/table.js';
import { Losses } from './losses.js';
import { SinceStart } from './since-start.js';

type Signals = NonNullable<DaemonStatus['received']>;

const RECEIVED_COLUMNS: Column<[string, Signals['spans']]>[] = [
  { title: 'Signal', class: 'fill', cell: ([signal]) => signal },
  { title: 'Stored', class: 'number', cell: ([, { stored }]) => count(stored) },
  { title: 'Duplicates', class: 'number', cell: ([, { duplicates }]) => count(duplicates) },
  { title: 'Rejected', class: 'number', cell: ([, { rejected }]) => <Losses of={rejected} /> },
];

const REFUSED_COLUMNS: Column<[string, number]>[] = [
  { title: 'Reason', class: 'fill', cell: ([code]) => <code>{code}</code> },
  { title: 'Requests', class: 'number', cell: ([, requests]) => count(requests) },
];

export function Received({ received }: { received: Signals }) {
  return (
    <Card title="Received" aside={<SinceStart />}>
      <Table label="Received" columns={RECEIVED_COLUMNS} rows={Object.entries(received)} keyOf={([signal]) => signal} />
    </Card>
  );
}

export function Refused({ refused }: { refused: Record<string, number> }) {
  const rows = Object.entries(refused).sort(([, a], [, b]) => b - a);
  return (
    <Card title="Refused" aside={<SinceStart />}>
      {rows.length === 0 ? (
        <p class="none">No request was refused.</p>
      ) : (
        <Table label="Refused" columns={REFUSED_COLUMNS} rows={rows} keyOf={([code]) => code} />
      )}
    </Card>
  );
}
