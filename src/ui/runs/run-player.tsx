import { useMemo, useState } from 'preact/hooks';
import type { RunEventJson } from '../../api/run-events.js';
import type { RunJson } from '../../api/runs.js';
import { inRunOrder } from '../../model/run-order.js';
import { parseTime } from '../../model/time.js';
import { useStream } from '../data/use-stream.js';
import { Empty, Loading } from '../parts/states.js';
import { VirtualList } from '../parts/virtual-list.js';
import { EventPanel } from './event-panel.js';
import { EventRow } from './event-row.js';
import { PlaybackControls } from './playback-controls.js';
import { usePlayback } from './use-playback.js';

function arrivalOf(frame: string) {
  const event: RunEventJson = JSON.parse(frame);
  return { event, seq: event.sender_seq ?? null, timeNs: parseTime(event.ts) ?? 0n };
}

/** The stream puts an event that came late at its end, so that a reader can resume. */
function useRunEvents(runId: string) {
  const [arrivals, setArrivals] = useState<ReturnType<typeof arrivalOf>[]>([]);
  const stream = useStream(runId, {
    path: `v1/runs/${encodeURIComponent(runId)}/events`,
    query: () => ({ follow: 'true', after_seq: arrivals.at(-1)?.event.seq }),
    received: (frames) => setArrivals((earlier) => earlier.concat(frames.map(arrivalOf))),
  });
  return { events: useMemo(() => inRunOrder(arrivals).map(({ event }) => event), [arrivals]), stream };
}

export function RunPlayer({ run }: { run: RunJson }) {
  const { events, stream } = useRunEvents(run.run_id);
  const playback = usePlayback(events);
  const [chosen, choose] = useState<RunEventJson>();
  const rows = playback.isAtEnd ? events : events.slice(0, playback.shown);
  const detailed = chosen ?? rows.at(-1);
  if (!detailed) return stream === 'off' ? <Empty title="The events of this run cannot be read" /> : <Loading />;

  function onKey(key: string): boolean {
    if (key === ' ') playback.toggle();
    if (key === 'Escape') choose(undefined);
    return key === ' ' || key === 'Escape';
  }

  return (
    <div class="split">
      <section class="waterfall card" aria-label="Playback">
        <PlaybackControls playback={playback} total={events.length} stream={stream} />
        <VirtualList
          role="listbox"
          label="Events"
          rows={rows}
          active={chosen ? rows.indexOf(chosen) : -1}
          follows={!chosen}
          idOf={({ seq }) => `event-${seq}`}
          choose={choose}
          onKey={onKey}
        >
          {(event, row) => <EventRow key={row.id} event={event} runStart={run.start_time} row={row} />}
        </VirtualList>
      </section>
      <EventPanel event={detailed} close={chosen && (() => choose(undefined))} />
    </div>
  );
}
