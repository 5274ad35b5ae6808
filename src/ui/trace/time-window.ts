/** The part of a trace that the waterfall shows, from the trace's start. */
export interface TimeWindow {
  fromMs: number;
  toMs: number;
}

const SECOND_MS = 1000;
const CLOCK_STEPS_MS = [15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 43_200].map((each) => each * SECOND_MS);
const DAY_MS = 86_400 * SECOND_MS;

export const shareOf = ({ fromMs, toMs }: TimeWindow, ms: number): number => (ms - fromMs) / (toMs - fromMs);

export const asPercent = (share: number): string => `${(share * 100).toFixed(3)}%`;

function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((each) => each * power >= value) ?? 10);
}

/** Round offsets from the window's start, at most `most` of them. */
export function ticksOf({ fromMs, toMs }: TimeWindow, most: number): number[] {
  const lengthMs = toMs - fromMs;
  const leastMs = lengthMs / Math.max(most, 1);
  const stepMs =
    leastMs <= 10 * SECOND_MS
      ? roundUp(leastMs)
      : (CLOCK_STEPS_MS.find((each) => each >= leastMs) ?? roundUp(leastMs / DAY_MS) * DAY_MS);
  return Array.from({ length: Math.ceil(lengthMs / stepMs) }, (_, at) => at * stepMs);
}
