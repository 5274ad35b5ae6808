import type { AlertJson, AlertList } from '../../api/alerts.js';
import { useAnswer } from '../data/use-answer.js';
import { LIST_EVERY_MS } from '../data/use-list.js';
import { Card } from '../parts/card.js';
import { List } from '../parts/list.js';
import { Moment } from '../parts/moment.js';
import type { Column } from '../parts/table.js';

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
  const list = useAnswer<AlertList>('v1/alerts', {}, LIST_EVERY_MS);
  const none = <p class="none">No alert is firing, and none fired in the last week.</p>;
  return (
    <Card title="Alerts">
      <List list={list} of="alerts" label="Alerts" columns={COLUMNS} none={none} />
    </Card>
  );
}
