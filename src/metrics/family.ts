// Metrics whose labels senders choose, and so must be bounded.
import { Counter, Histogram } from 'prom-client';
import { BoundedLabel, OTHER } from '../model/bounded-labels.js';
import { ByNames } from '../model/by-names.js';

const SERIES_PER_LABEL_VALUE = 10;
/** 30 and 60 seconds are bounds, because the alerts' thresholds lie there. */
const BUCKETS_SECONDS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300, 900];

/** `limit` is for the distinct values of each label, for each value of `source`. */
function boundedSeries(labelNames: string[], limit: number) {
  const all = new ByNames<{ labels: Record<string, string>; sum: number; shown: number }>();
  const bounds = new Map<string, BoundedLabel>();
  const isOurs = (index: number) => labelNames[index] === 'source' || labelNames[index] === 'type';

  function add(values: string[]) {
    const source = labelNames[0] === 'source' ? values[0] : '';
    let bounded = values.map((value, index) => {
      if (isOurs(index)) return value;
      const key = `${index} ${source}`;
      const label = bounds.get(key) ?? new BoundedLabel(limit);
      bounds.set(key, label);
      return label.of(value);
    });
    // Bounded labels still multiply.
    if (all.values.length >= limit * SERIES_PER_LABEL_VALUE && !all.get(bounded))
      bounded = bounded.map((value, index) => (isOurs(index) ? value : OTHER));
    const labels = Object.fromEntries(labelNames.map((label, index) => [label, bounded[index] ?? '']));
    return all.get(bounded) ?? all.add(bounded, { labels, sum: 0, shown: 0 });
  }
  return { all, find: (values: string[]) => all.get(values) ?? add(values) };
}

/** Sums whole numbers, `perUnit` to each unit that it shows, and takes corrections. */
export function boundedCounter(name: string, help: string, labelNames: string[], limit: number, perUnit = 1) {
  const { all, find } = boundedSeries(labelNames, limit);
  const metric = new Counter({
    name,
    help,
    labelNames,
    registers: [],
    collect() {
      this.reset();
      for (const series of all.values) {
        // Prometheus takes a fall for a restart, so a correction downwards is taken from later additions.
        series.shown = Math.max(series.shown, series.sum);
        this.inc(series.labels, series.shown / perUnit);
      }
    },
  });
  return {
    metric,
    add(values: string[], amount = 1): void {
      find(values).sum += amount;
    },
  };
}

export function boundedDurations(name: string, help: string, labelNames: string[], limit: number) {
  const { find } = boundedSeries(labelNames, limit);
  const metric = new Histogram({ name, help, labelNames, buckets: BUCKETS_SECONDS, registers: [] });
  return { metric, observe: (values: string[], ms: number) => metric.observe(find(values).labels, ms / 1000) };
}
