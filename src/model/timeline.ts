// Where spans are drawn, on the page and in the terminal.
import { msBetween } from './time.js';

/** How far from its trace a time may lie before it is taken for a wrong clock's. */
export const STRAY_AFTER_MS = 7 * 86_400_000;

/** As the API gives them. */
export interface TraceTimes {
  start_time: string;
  end_time: string | null;
}

interface SpanTimes {
  start_time: string;
  duration_ms: number | null;
}

/** A running span reaches to the last thing known. Stray times are drawn at the edges, and do not stretch the line. */
export function placeOnTimeline(spans: SpanTimes[], trace: TraceTimes) {
  const latestMs = Math.max(Date.now(), Date.parse(trace.end_time ?? trace.start_time)) - Date.parse(trace.start_time);
  const timesOf = ({ start_time, duration_ms }: SpanTimes) => {
    const startMs = msBetween(trace.start_time, start_time);
    return [startMs, startMs + (duration_ms ?? 0)] as const;
  };
  // The trace's own times may lag behind its spans, so the line is measured by them.
  const sound = spans.flatMap(timesOf).filter((ms) => ms >= -STRAY_AFTER_MS && ms <= latestMs + STRAY_AFTER_MS);
  const firstMs = sound.reduce((first, ms) => Math.min(first, ms), 0);
  const lengthMs = sound.reduce((last, ms) => Math.max(last, ms), 0) - firstMs;
  const place = (ms: number) => Math.min(Math.max(ms - firstMs, 0), lengthMs);
  return {
    lengthMs: lengthMs || 1,
    placeOf(span: SpanTimes): { startMs: number; endMs: number } {
      const [startMs, endMs] = timesOf(span);
      return { startMs: place(startMs), endMs: span.duration_ms === null ? lengthMs : place(endMs) };
    },
  };
}
