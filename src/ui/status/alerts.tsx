import type { AlertJson, AlertList } from '../../api/alerts.js';
import { useAnswer } from '../data/use-answer.js';
import { Card } from '../parts/card.js';
import { Moment } from '../parts/moment.js';
import { WhenLoaded } from '../parts/states.js';
import { type Column, Table } from '../parts/table.js';

const EVERY_MS = 5000;

const COLUMNS: Column<AlertJson>[] = [
  { title: 'State', cell: ({ state }) => <span class={`tag ${state === 'firing' ? 'bad' : ''}`}>{state}</span> },
  { title: 'Alert', class: 'code wide-only', cell: ({ name }) => name },
  {
    title: 'What happened',
    class: 'fill wrap',
    cell: ({ summary, fired_at }) => (
      <>
        {summary}
        <div class="narrow-only muted">
          <Moment time={fired_at} />
        </div>
      </>
    ),
  },
  { title: 'Fired', class: 'muted wide-only', cell: (alert) => <Moment time={alert.fired_at} /> },
  {
    title: 'Resolved',
    class: 'muted widest-only',
    cell: ({ resolved_at }) => resolved_at && <Moment time={resolved_at} />,
  },
];

export function Alerts() {
  const loaded = useAnswer<AlertList>('v1/alerts', {}, EVERY_MS);
  return (
    <Card title="Alerts">
      <WhenLoaded loaded={loaded} rows={1}>
        {({ alerts }) =>
          alerts.length === 0 ? (
            <p class="none">No alert is firing, and none fired in the last week.</p>
          ) : (
            <Table label="Alerts" columns={COLUMNS} rows={alerts} />
          )
        }
      </WhenLoaded>
    </Card>
  );
}
