import { BoundedLabel } from '../model/bounded-labels.js';
import { ByNames } from '../model/by-names.js';
import { isLabelDimension, labelNameOf } from '../model/labels.js';
import { type Spender, spenderOf } from '../model/spenders.js';
import type { Contribution, UsageShare } from '../model/trace.js';
import { type Pool, transaction } from '../store/database.js';
import { addSignalCounts, type Signal, type SignalCount } from '../store/signal-counts.js';
import { QUARTER_MS } from '../totals/usage-buckets.js';

/** A day for the longest window with its baseline, and an hour to spare. */
export const KEPT_MINUTES = 25 * 60;
/** A sender's clock may run this far ahead, and what it reports counts as now. */
const SKEW_MINUTES = 5;
/** Of one signal in one organisation and minute. */
const MAX_LABELS = 1000;
const TIMEOUT_MS = 5000;

export const MINUTE_MS = 60_000;
export const QUARTER_MINUTES = QUARTER_MS / MINUTE_MS;
export const minuteNow = (): number => Math.floor(Date.now() / MINUTE_MS);
export const minuteOf = (ns: bigint): number => Number(ns / 60_000_000_000n);

/** Rounds up to two significant digits and whole hundredths of a second, so that few rows hold any spread. */
export function durationStep(durationMs: number): number {
  let stepMs = 10;
  while (durationMs > stepMs * 100) stepMs *= 10;
  return Math.ceil(durationMs / stepMs) * stepMs;
}

/** The signal and the source under which a budget's spending is counted. */
export const spendSignal = (by: Spender): [Signal, string] =>
  isLabelDimension(by) ? ['spend_by_label', labelNameOf(by)] : [`spend_by_${by}`, ''];

/** A calendar period begins on a quarter of an hour, so only a window needs its first minutes counted. */
export const countedByMinute = (budgets: { by: Spender; period?: string }[]): Set<Spender> =>
  new Set(budgets.flatMap(({ by, period }) => (period ? [] : by)));

/** What happened in which minute, from when it was committed until it is added to the table. */
export class MinuteCounts {
  private pending = new ByNames<SignalCount>();
  private labels = new Map<string, BoundedLabel>();
  private labelsMinute = 0;

  add(org: string, signal: Signal, source: string, label: string, happened: number, amount = 1): void {
    const now = minuteNow();
    if (happened < now - KEPT_MINUTES || happened > now + SKEW_MINUTES) return;
    const minute = Math.min(happened, now);
    const known = this.pending.get([minute, signal, org, source, label]);
    if (known) known.amount += amount;
    else {
      const bounded = (part: string, text: string) => this.boundOf(`${part} ${signal} ${org}`, now).of(text);
      this.merge({ org, signal, source: bounded('source', source), label: bounded('label', label), minute, amount });
    }
  }

  /** `picoUsd` was spent on a share of this trace. */
  addSpend(org: string, by: Spender, trace: Contribution, share: UsageShare, minute: number, picoUsd: number): void {
    this.add(org, ...spendSignal(by), spenderOf(by, trace, share), minute, picoUsd);
  }

  take(): SignalCount[] {
    const counts = this.pending.values;
    this.pending = new ByNames();
    return counts;
  }

  async flush(pool: Pool): Promise<void> {
    const counts = this.take();
    if (counts.length === 0) return;
    try {
      await transaction(pool, { timeoutMs: TIMEOUT_MS }, (client) => addSignalCounts(client, counts));
    } catch (error) {
      for (const count of counts) this.merge(count);
      throw error;
    }
  }

  private merge(count: SignalCount): void {
    const key = [count.minute, count.signal, count.org, count.source, count.label];
    const known = this.pending.get(key);
    if (known) known.amount += count.amount;
    else this.pending.add(key, count);
  }

  /** The bounds start afresh each minute, so that a flood of names cannot hide a real one for long. */
  private boundOf(key: string, now: number): BoundedLabel {
    if (now !== this.labelsMinute) this.labels = new Map();
    this.labelsMinute = now;
    const bound = this.labels.get(key) ?? new BoundedLabel(MAX_LABELS);
    this.labels.set(key, bound);
    return bound;
  }
}
