import type { DaemonStatus } from '../../api/status.js';
import { bytes, count, UNKNOWN } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { TableCard } from '../parts/card.js';
import { Label } from '../parts/label.js';
import type { Column } from '../parts/table.js';
import { Losses } from './losses.js';
import { SinceStart } from './since-start.js';

type Destination = NonNullable<DaemonStatus['destinations']>[number];
type Hook = NonNullable<DaemonStatus['hooks']>[number];

const DESTINATION_COLUMNS: Column<Destination>[] = [
  {
    title: 'Destination',
    class: 'fill wrap',
    cell: ({ name, endpoint }) => (
      <>
        <b>{name}</b> <span class="muted wide-only">{endpoint}</span>
      </>
    ),
  },
  { title: 'Backlog', class: 'number strong', cell: (row) => count(row.backlog_items) },
  { title: 'Size', class: 'number wide-only', cell: (row) => bytes(row.backlog_bytes) },
  {
    title: 'Oldest',
    class: 'number wide-only',
    cell: ({ oldest_queued_at: at }) => (at ? duration(Math.max(Date.now() - Date.parse(at), 0)) : UNKNOWN),
  },
  { title: 'Delivered', class: 'number wide-only', cell: (row) => count(row.delivered) },
  { title: 'Refused', class: 'number', cell: (row) => <Losses of={row.refused} /> },
  { title: 'Kept', class: 'number', cell: (row) => <Losses of={row.kept_items} /> },
  { title: 'Dropped', class: 'number', cell: (row) => <Losses of={row.dropped} /> },
];

const HOOK_COLUMNS: Column<Hook>[] = [
  { title: 'Hook', class: 'fill', cell: ({ name }) => <Label text={name} /> },
  { title: 'Backlog', class: 'number', cell: (row) => count(row.backlog) },
  { title: 'Delivered', class: 'number wide-only', cell: (row) => count(row.delivered) },
  { title: 'Failed', class: 'number', cell: (row) => <Losses of={row.failed} /> },
  { title: 'Dropped', class: 'number', cell: (row) => <Losses of={row.dropped} /> },
];

const NO_COPIES = (
  <>
    Nothing is passed on. <code>exporters</code> in the settings names OTLP backends that get a copy.
  </>
);

function Trouble({ name, last_error, kept_items, kept_reason }: Destination) {
  if (!last_error && kept_items === 0) return null;
  return (
    <div class="padded">
      <p class="notice bad">
        <b>{name}:</b> {last_error}{' '}
        {kept_items > 0 && (
          <>
            Refused items are kept{kept_reason !== last_error && ` (${kept_reason})`}. They are sent again when this
            exporter's settings change, or on <code>npx spanledger resend {name}</code>.
          </>
        )}
      </p>
    </div>
  );
}

export function Destinations({ destinations }: { destinations: Destination[] }) {
  const aside = destinations.length > 0 && <SinceStart />;
  return (
    <TableCard title="Destinations" aside={aside} columns={DESTINATION_COLUMNS} rows={destinations} none={NO_COPIES}>
      {destinations.map((destination) => (
        <Trouble key={destination.name} {...destination} />
      ))}
    </TableCard>
  );
}

export function Hooks({ hooks }: { hooks: Hook[] }) {
  return <TableCard title="Hooks" aside={<SinceStart />} columns={HOOK_COLUMNS} rows={hooks} />;
}
