import type { DaemonStatus } from '../../api/status.js';
import { count } from '../format/numbers.js';
import { TableCard } from '../parts/card.js';
import type { Column } from '../parts/table.js';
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
  const rows = Object.entries(received);
  return <TableCard title="Received" aside={<SinceStart />} columns={RECEIVED_COLUMNS} rows={rows} />;
}

export function Refused({ refused }: { refused: Record<string, number> }) {
  const rows = Object.entries(refused).sort(([, a], [, b]) => b - a);
  const none = 'No request was refused.';
  return <TableCard title="Refused" aside={<SinceStart />} columns={REFUSED_COLUMNS} rows={rows} none={none} />;
}
