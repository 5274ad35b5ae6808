// Durations as counts in bins that each are 4% wider than the last. Counts add and subtract exactly, so late spans can
// correct them, and the middle of a bin is within 2% of all that is in it.

/** What is timed, as `group_by` takes it. Traces store its place here, so a new one goes last. */
export const TIMED = ['model', 'tool', 'agent', 'embedding_model'] as const;
export type Timed = (typeof TIMED)[number];

export const timesModels = (timed: Timed): boolean => timed === 'model' || timed === 'embedding_model';

const LOG_GROWTH = Math.log(1.04);
/** Enough for 2⁶⁴ ns. */
const BINS_PER_SERIES = 2048;

/** Each series has bins of its own. */
const SERIES = { succeeded: 0, failed: 1, firstToken: 2 } as const;
/** The bins below this count calls. Those of first tokens count some of them again. */
export const BINS_OF_CALLS = SERIES.firstToken * BINS_PER_SERIES;

/** A bin and its count are one number: the count times this, plus the bin. */
export const PER_COUNT = 4 * BINS_PER_SERIES;
export const binIn = (counted: number): number => counted - countIn(counted) * PER_COUNT;
export const countIn = (counted: number): number => Math.floor(counted / PER_COUNT);

export function binOf(series: keyof typeof SERIES, ns: number): number {
  const step = ns < 1 ? 0 : Math.min(1 + Math.round(Math.log(ns) / LOG_GROWTH), BINS_PER_SERIES - 1);
  return SERIES[series] * BINS_PER_SERIES + step;
}

/** How long one trace's calls of one model, tool or agent took in a quarter of an hour. An unknown name is empty. */
export type Timing = [
  /** Since 1970, in steps of a quarter. */
  hour: number,
  /** Its place in `TIMED`. */
  timed: number,
  /** Empty for an agent's run. */
  key: string,
  /** This and the labels are empty where they are the trace's. */
  agentId: string,
  provider: string,
  serviceTier: string,
  labels: string,
  counts: number[],
];

/** Those of the counts that are in these series, and their percentiles by nearest rank. */
export function spreadOf(counts: number[], ...series: (keyof typeof SERIES)[]) {
  const bins = counts
    .filter((counted) => series.some((name) => SERIES[name] === Math.floor(binIn(counted) / BINS_PER_SERIES)))
    .map((counted) => ({ step: binIn(counted) % BINS_PER_SERIES, count: countIn(counted) }))
    .sort((a, b) => a.step - b.step);
  const count = bins.reduce((sum, bin) => sum + bin.count, 0);
  function percentileMs(percent: number): number | null {
    let left = Math.ceil((count * percent) / 100);
    for (const { step, count } of bins) {
      left -= count;
      // More digits would claim more than is known.
      if (left <= 0) return step === 0 ? 0 : Number((Math.exp((step - 1) * LOG_GROWTH) / 1e6).toPrecision(3));
    }
    return null;
  }
  return { count, percentileMs };
}
