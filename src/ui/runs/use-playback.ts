import { useEffect, useRef, useState } from 'preact/hooks';
import type { RunEventJson } from '../../api/run-events.js';
import { msBetween } from '../../model/time.js';

/** A run may wait for its user for hours, which nobody wants to sit through. */
const LONGEST_GAP_MS = 2000;
const TICK_MS = 30;

function gapBefore(events: RunEventJson[], index: number): number {
  const [last, next] = [events[index - 1], events[index]];
  return last && next ? Math.min(Math.max(msBetween(last.ts, next.ts), 0), LONGEST_GAP_MS) : Infinity;
}

export type Playback = ReturnType<typeof usePlayback>;

/** How many of a run's events are shown: all as they arrive, or those that playing it back has reached. */
export function usePlayback(events: RunEventJson[]) {
  const [position, setPosition] = useState<number>();
  const [isPlaying, setPlaying] = useState(false);
  const [speed, setSpeed] = useState(1);
  const shown = position ?? events.length;
  /** How long the last event that is shown has been, in the run's own time. */
  const waitedMs = useRef(0);

  function seek(count: number) {
    const isEnd = count >= events.length;
    setPosition(isEnd ? undefined : count);
    if (isEnd) setPlaying(false);
  }

  /** By the clock, and as many events at once as are due: a timer for each could not keep up with a busy run. */
  function advance(elapsedMs: number) {
    let count = shown;
    waitedMs.current += elapsedMs * speed;
    for (; gapBefore(events, count) <= waitedMs.current; count++) waitedMs.current -= gapBefore(events, count);
    seek(count);
  }
  const latestAdvance = useRef(advance);
  latestAdvance.current = advance;

  useEffect(() => {
    if (!isPlaying) return;
    waitedMs.current = 0;
    let tickMs = performance.now();
    const timer = setInterval(() => {
      const elapsedMs = performance.now() - tickMs;
      tickMs += elapsedMs;
      latestAdvance.current(elapsedMs);
    }, TICK_MS);
    return () => clearInterval(timer);
  }, [isPlaying]);

  function toggle() {
    if (position === undefined) setPosition(1);
    setPlaying(!isPlaying);
  }

  return { shown, isPlaying, isAtEnd: position === undefined, speed, setSpeed, seek, toggle };
}
