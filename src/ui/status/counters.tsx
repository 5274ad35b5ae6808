// What the daemon counts in memory, and a restart therefore returns to 0.
import type { ComponentChildren } from 'preact';
import type { DaemonStatus } from '../../api/status.js';
import { bytes, count, UNKNOWN } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { TableCard } from '../parts/card.js';
import { Label } from '../parts/label.js';
import { Moment } from '../parts/moment.js';
import type { Column } from '../parts/table.js';

type Destination = NonNullable<DaemonStatus['destinations']>[number];
type Hook = NonNullable<DaemonStatus['hooks']>[number];
type Signal = NonNullable<DaemonStatus['received']>['spans'];

/** A count that ought to be zero. */
function Losses({ of }: { of: number }) {
  return <span class={of > 0 ? 'bad strong' : 'muted'}>{count(of)}</span>;
}

const RECEIVED_COLUMNS: Column<[string, Signal]>[] = [
  { title: 'Signal', class: 'fill', cell: ([signal]) => signal },
  { title: 'Stored', class: 'number', cell: ([, { stored }]) => count(stored) },
  { title: 'Duplicates', class: 'number', cell: ([, { duplicates }]) => count(duplicates) },
  { title: 'Rejected', class: 'number', cell: ([, { rejected }]) => <Losses of={rejected} /> },
];

const REFUSED_COLUMNS: Column<[string, number]>[] = [
  { title: 'Reason', class: 'fill', cell: ([code]) => <code>{code}</code> },
  { title: 'Requests', class: 'number', cell: ([, requests]) => count(requests) },
];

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

function Destinations({ destinations, aside }: { destinations: Destination[]; aside: ComponentChildren }) {
  const table = { columns: DESTINATION_COLUMNS, rows: destinations, none: NO_COPIES };
  return (
    <TableCard title="Destinations" aside={destinations.length > 0 && aside} {...table}>
      {destinations.map((destination) => (
        <Trouble key={destination.name} {...destination} />
      ))}
    </TableCard>
  );
}

/** The backlogs are missing while the database is down. */
export function Counters({ status: { destinations, received, refused, hooks, started_at } }: { status: DaemonStatus }) {
  if (!received || !refused || !hooks) {
    return (
      <p class="notice">
        Backlogs and refusals cover every organisation, so only that of <code>metrics.operator_org</code> sees them.
      </p>
    );
  }
  const aside = (
    <span class="muted">
      Counted since this daemon started, <Moment time={started_at} />
    </span>
  );
  const refusals = { columns: REFUSED_COLUMNS, rows: Object.entries(refused).sort(([, a], [, b]) => b - a) };
  return (
    <>
      {destinations && <Destinations destinations={destinations} aside={aside} />}
      <div class="pairs">
        <TableCard title="Received" aside={aside} columns={RECEIVED_COLUMNS} rows={Object.entries(received)} />
        <TableCard title="Refused" aside={aside} {...refusals} none="No request was refused." />
      </div>
      {hooks.length > 0 && <TableCard title="Hooks" aside={aside} columns={HOOK_COLUMNS} rows={hooks} />}
    </>
  );
}
