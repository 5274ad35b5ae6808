import { useState } from 'preact/hooks';
import type { RunEventJson } from '../../api/run-events.js';
import type { RunJson } from '../../api/runs.js';
import { useStream } from '../data/use-stream.js';
import { Empty, Loading } from '../parts/states.js';
import { VirtualList } from '../parts/virtual-list.js';
import { EventPanel } from './event-panel.js';
import { EventRow, eventRowId } from './event-row.js';
import { PlaybackControls } from './playback-controls.js';
import { usePlayback } from './use-playback.js';

function useRunEvents(runId: string) {
  const [events, setEvents] = useState<RunEventJson[]>([]);
  const stream = useStream(runId, {
    path: `v1/runs/${encodeURIComponent(runId)}/events`,
    query: () => ({ follow: 'true', after_seq: events.at(-1)?.seq }),
    received: (frames) =>
      setEvents((earlier) => earlier.concat(frames.map((frame): RunEventJson => JSON.parse(frame)))),
  });
  return { events, stream };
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
          idOf={eventRowId}
          choose={choose}
          onKey={onKey}
        >
          {(event, topPx) => (
            <EventRow
              key={event.seq}
              {...{ event, topPx, choose }}
              runStart={run.start_time}
              isChosen={event === chosen}
            />
          )}
        </VirtualList>
      </section>
      <EventPanel event={detailed} close={chosen && (() => choose(undefined))} />
    </div>
  );
}
