import { useRef } from 'preact/hooks';
import { plural } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { useSize } from '../parts/use-size.js';
import { asPercent, shareOf, type TimeWindow, ticksOf } from './time-window.js';

const TICK_PX = 56;

/** The first tick says where the window starts, and the others how far they are from it. */
export function TimeAxis({ shown, spanCount }: { shown: TimeWindow; spanCount: number }) {
  const track = useRef<HTMLDivElement>(null);
  const { width } = useSize(track);
  const ticks = ticksOf(shown, Math.floor(width / TICK_PX))
    .map((ms) => ({ ms, share: shareOf(shown, shown.fromMs + ms) }))
    .filter(({ ms, share }) => ms === 0 || (1 - share) * width > TICK_PX * 0.7);
  return (
    <div class="time-axis" aria-hidden="true">
      <div>{plural(spanCount, 'span')}</div>
      <div class="track" ref={track}>
        {ticks.map(({ ms, share }) => (
          <span key={ms} style={{ left: asPercent(share) }}>
            {ms > 0 && shown.fromMs > 0 && '+'}
            {duration(ms || shown.fromMs)}
          </span>
        ))}
      </div>
      <div class="number">Duration</div>
      <div class="number">Cost</div>
    </div>
  );
}
