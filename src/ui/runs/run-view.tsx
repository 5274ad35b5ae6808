import type { RunList } from '../../api/runs.js';
import { useAnswer } from '../data/use-answer.js';
import { Moment } from '../parts/moment.js';
import { Empty, WhenLoaded } from '../parts/states.js';
import { ViewHeading } from '../parts/view-heading.js';
import { itemLink, listLink } from '../shell/route.js';
import { RunPlayer } from './run-player.js';

/** So that a run which has not begun appears when it does. */
const EVERY_MS = 5000;

export function RunView({ id }: { id: string }) {
  const list = useAnswer<RunList>('v1/runs', { run_id: id }, EVERY_MS);
  const run = list.value?.runs[0];
  const note = run && (
    <>
      {run.source} · <Moment time={run.start_time} />
    </>
  );
  return (
    <div class="view full-height">
      <ViewHeading title={`Run ${id}`} note={note}>
        {run?.parent_run_id && (
          <a class="button" href={itemLink('runs', run.parent_run_id)}>
            Parent run
          </a>
        )}
        <a class="button" href={listLink('traces', { run_id: run?.run_id ?? id })}>
          Its traces
        </a>
      </ViewHeading>
      <WhenLoaded loaded={list}>
        {() => (run ? <RunPlayer run={run} /> : <Empty title="No event of this run has arrived" />)}
      </WhenLoaded>
    </div>
  );
}
