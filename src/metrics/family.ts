// prom-client checks and hashes the labels on every call, which is too slow for every span. These only add.

import { BoundedLabel, OTHER } from '../model/bounded-labels.js';
import { ByNames } from '../model/by-names.js';

const SERIES_PER_LABEL_VALUE = 10;

export interface Sample {
  metricName?: string;
  labels: Record<string, string | number>;
  value: number;
}

/** A metric as a prom-client registry reads it. */
export interface Exposed {
  name: string;
  help: string;
  type: 'counter' | 'gauge' | 'histogram';
  values: Sample[];
}

export interface Declared {
  name: string;
  help: string;
  labels: string[];
  /** For labels that senders choose: the distinct values of each, for each value of `source`. */
  limit?: number;
}

/** The series of one metric. */
abstract class Family<Series> {
  private readonly series = new ByNames<{ labels: Record<string, string>; series: Series }>();
  private readonly bounds = new Map<string, BoundedLabel>();

  constructor(protected readonly declared: Declared) {}

  protected abstract blank(): Series;

  protected find(values: string[]): Series {
    return (this.series.get(values) ?? this.findOrAdd(this.bound(values))).series;
  }

  private findOrAdd(values: string[]) {
    const known = this.series.get(values);
    if (known) return known;
    const labels = Object.fromEntries(this.declared.labels.map((label, index) => [label, values[index] ?? '']));
    return this.series.add(values, { labels, series: this.blank() });
  }

  protected all() {
    return this.series.values;
  }

  private bound(values: string[]): string[] {
    const { labels, limit } = this.declared;
    if (limit === undefined) return values;
    const source = labels[0] === 'source' ? values[0] : '';
    const isOurs = (index: number) => labels[index] === 'source' || labels[index] === 'type';
    const bounded = values.map((value, index) => {
      if (isOurs(index)) return value;
      const key = `${index} ${source}`;
      const label = this.bounds.get(key) ?? new BoundedLabel(limit);
      this.bounds.set(key, label);
      return label.of(value);
    });
    // Bounded labels still multiply.
    const fits = this.series.values.length < limit * SERIES_PER_LABEL_VALUE || this.series.get(bounded) !== undefined;
    return fits ? bounded : bounded.map((value, index) => (isOurs(index) ? value : OTHER));
  }
}

export class Counter extends Family<{ sum: number; shown: number }> {
  protected blank() {
    return { sum: 0, shown: 0 };
  }

  /** Prometheus takes a fall for a restart, so a correction downwards is taken from later additions. */
  add(values: string[], amount = 1): void {
    this.find(values).sum += amount;
  }

  read(unit = 1): Exposed {
    const values = this.all().map(({ labels, series }) => {
      series.shown = Math.max(series.shown, series.sum);
      return { labels, value: series.shown / unit };
    });
    return { name: this.declared.name, help: this.declared.help, type: 'counter', values };
  }
}

export class Histogram extends Family<{ counts: number[]; sumMs: number }> {
  private readonly boundsMs: number[];

  constructor(declared: Declared, boundsMs: number[]) {
    super(declared);
    this.boundsMs = [...boundsMs, Number.POSITIVE_INFINITY];
  }

  protected blank() {
    return { counts: this.boundsMs.map(() => 0), sumMs: 0 };
  }

  observe(values: string[], durationMs: number): void {
    const series = this.find(values);
    const bucket = this.boundsMs.findIndex((boundMs) => durationMs <= boundMs);
    series.counts[bucket] = (series.counts[bucket] ?? 0) + 1;
    series.sumMs += durationMs;
  }

  read(): Exposed {
    const { name, help } = this.declared;
    const values = this.all().flatMap(({ labels, series }) => {
      let count = 0;
      const buckets = this.boundsMs.map((boundMs, bucket) => {
        count += series.counts[bucket] ?? 0;
        const le = Number.isFinite(boundMs) ? boundMs / 1000 : '+Inf';
        return { metricName: `${name}_bucket`, labels: { ...labels, le }, value: count };
      });
      return [
        ...buckets,
        { metricName: `${name}_sum`, labels, value: series.sumMs / 1000 },
        { metricName: `${name}_count`, labels, value: count },
      ];
    });
    return { name, help, type: 'histogram', values };
  }
}
