import type { TraceList } from '../../api/list-traces.js';
import type { Query } from '../data/query.js';
import { useAnswer } from '../data/use-answer.js';
import { DAY_MS, day, iso } from '../format/time.js';
import { Empty } from '../parts/states.js';
import { changedLink, listLink } from '../shell/route.js';

function WeekOf({ time }: { time: string }) {
  const toMs = new Date(time).setHours(24, 0, 0, 0);
  return (
    <p>
      The newest trace is from {day(Date.parse(time))}.{' '}
      <a href={changedLink({ period: null, from: iso(toMs - 7 * DAY_MS), to: iso(toMs) })}>Show that week</a>
    </p>
  );
}

export function NoUsage({ filters }: { filters: Query }) {
  const list = useAnswer<TraceList>('v1/traces', { ...filters, limit: 1 }).value;
  const newest = list?.traces[0];
  return (
    <div class="card">
      <Empty title="No usage in this period">
        {newest && <WeekOf time={newest.start_time} />}
        {list && !newest && <a href={listLink('traces')}>Go to the traces</a>}
      </Empty>
    </div>
  );
}
