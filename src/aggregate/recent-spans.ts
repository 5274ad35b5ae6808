// Most traces that come in two requests are whole within moments. Their spans are kept here, so that the aggregator
// need not read back what this daemon has just written. The database decides whether what is kept is still true.
import type { SpanSummary, TraceKey } from '../model/trace.js';
import type { DueTrace } from '../store/traces/due-traces.js';
import { keyOf } from '../store/traces/upsert-traces.js';

const MOST_SPANS = 8000;
/** Longer previews, as verbose mode has, are not worth their memory. */
const LONGEST_TEXTS = 2000;
/** Reading a trace back costs about as much as keeping this many in vain. */
const KEPT_PER_LATE_TRACE = 4;
const MOST_CREDIT = 1000;

/** The spans that one commit added to a trace. */
export interface Addition extends TraceKey {
  revision: number;
  spans: readonly SpanSummary[];
  /** Going by these spans alone. */
  waitsForRoot: boolean;
}

interface Kept {
  createdAtMs: number;
  revision: number;
  spans: SpanSummary[];
}

/** A running span will be replaced, not added to. */
function isKeepable({ status, name, error, input, output }: SpanSummary): boolean {
  const texts = name.length + (error?.length ?? 0) + (input?.length ?? 0) + (output?.length ?? 0);
  return status !== 'running' && texts <= LONGEST_TEXTS;
}

/** Lets go of its request's buffers. */
const summaryOf = (span: SpanSummary) => ({ ...span, batch: null });

export class RecentSpans {
  /** Oldest first. */
  private readonly traces = new Map<string, Kept>();
  private spanCount = 0;
  /** How many traces that look whole may yet be kept. It is earned when senders add to such traces. */
  private credit = 0;

  /** `changedAtMs` is the `changed_at` that the commit gave its new traces. */
  committed(additions: Addition[], changedAtMs: number): void {
    for (const { org, id, revision, spans, waitsForRoot } of additions) {
      if (revision === 0 && !waitsForRoot) {
        if (this.credit === 0) continue;
        this.credit--;
      }
      const key = keyOf(org, id);
      const before = this.remove(key);
      const kept = revision === 0 ? { createdAtMs: changedAtMs, revision: -1, spans: [] } : before;
      // Spans without a root that join an older trace may have come after it.
      if (revision === 1 && waitsForRoot) this.credit = Math.min(this.credit + KEPT_PER_LATE_TRACE, MOST_CREDIT);
      if (kept?.revision !== revision - 1 || spans.length > MOST_SPANS) continue;
      const summaries = spans.map(summaryOf);
      if (!summaries.every(isKeepable)) continue;
      this.traces.set(key, { ...kept, revision, spans: kept.spans.concat(summaries) });
      this.spanCount += kept.spans.length + spans.length;
    }
    for (const key of this.traces.keys()) {
      if (this.spanCount <= MOST_SPANS) break;
      this.remove(key);
    }
  }

  /** All of a trace's spans, if nobody else has added to it, repriced it or totalled it since it was created. */
  take({ org, id, revision, changedAtMs }: DueTrace): SpanSummary[] | undefined {
    const kept = this.remove(keyOf(org, id));
    return kept?.revision === revision && kept.createdAtMs === changedAtMs ? kept.spans : undefined;
  }

  private remove(key: string): Kept | undefined {
    const kept = this.traces.get(key);
    this.traces.delete(key);
    this.spanCount -= kept?.spans.length ?? 0;
    return kept;
  }
}
