import { useEffect, useState } from 'preact/hooks';
import type { RunEventJson } from '../../api/run-events.js';
import { msBetween } from '../../model/time.js';

/** A run may wait for its user for hours, which nobody wants to sit through. */
const LONGEST_GAP_MS = 2000;

export type Playback = ReturnType<typeof usePlayback>;

/** How many of a run's events are shown: all as they arrive, or those that playing it back has reached. */
export function usePlayback(events: RunEventJson[]) {
  const [position, setPosition] = useState<number>();
  const [isPlaying, setPlaying] = useState(false);
  const [speed, setSpeed] = useState(1);
  const shown = position ?? events.length;

  function seek(count: number) {
    const isEnd = count >= events.length;
    setPosition(isEnd ? undefined : count);
    if (isEnd) setPlaying(false);
  }

  const [last, next] = [events[shown - 1], events[shown]];
  useEffect(() => {
    if (!isPlaying) return;
    const gapMs = last && next ? Math.min(msBetween(last.ts, next.ts), LONGEST_GAP_MS) : 0;
    const timer = setTimeout(() => seek(shown + 1), gapMs / speed);
    return () => clearTimeout(timer);
  }, [isPlaying, last, next, speed]);

  function toggle() {
    if (position === undefined) setPosition(1);
    setPlaying(!isPlaying);
  }

  return { shown, isPlaying, isAtEnd: position === undefined, speed, setSpeed, seek, toggle };
}
