// A trace that waits for its root has its spans kept here, so that the aggregator need not read back what this daemon
// has just written. The database decides whether what is kept is all.
import type { EncodedSpan } from '../model/encoded-span.js';
import { OPEN_PACE_MS, type SpanSummary } from '../model/trace.js';
import type { DueTrace } from '../store/traces/due-traces.js';
import type { Mark } from '../store/traces/marks.js';
import { keyOf } from '../store/traces/trace-keys.js';

const MOST_SPANS = 25_000;
/** Longer previews, as verbose mode has, are not worth their memory. */
const LONGEST_TEXTS = 2000;
/** By then another daemon has totalled it. */
const KEPT_MS = 3 * OPEN_PACE_MS;

interface Kept {
  markedAtNs: bigint;
  untilMs: number;
  spans: SpanSummary[];
}

const isShort = ({ name, error, input, output }: SpanSummary): boolean =>
  name.length + (error?.length ?? 0) + (input?.length ?? 0) + (output?.length ?? 0) <= LONGEST_TEXTS;

export class RecentSpans {
  /** Oldest first. */
  private readonly traces = new Map<string, Kept>();
  private spanCount = 0;

  /** The spans that one commit added to traces which it did not total. */
  committed(traces: { mark: Mark; spans: EncodedSpan[] }[]): void {
    const nowMs = performance.now();
    for (const { mark, spans } of traces) {
      const key = keyOf(mark.org, mark.id);
      if (mark.isNew) {
        this.remove(key);
        this.traces.set(key, { markedAtNs: mark.markedAtNs, untilMs: nowMs + KEPT_MS, spans: [] });
      }
      const kept = this.traces.get(key);
      if (kept?.markedAtNs !== mark.markedAtNs || !spans.every(isShort)) continue;
      for (const span of spans) {
        // It lets go of its request's other spans.
        (span as { batch: unknown }).batch = null;
        kept.spans.push(span);
      }
      this.spanCount += spans.length;
    }
    for (const [key, { untilMs }] of this.traces) {
      if (this.spanCount <= MOST_SPANS && nowMs < untilMs) break;
      this.remove(key);
    }
  }

  /** All of a trace's spans, if nobody else has changed or totalled it. */
  take({ org, id, revision, markedAtNs, before }: DueTrace): SpanSummary[] | undefined {
    const kept = this.remove(keyOf(org, id));
    return !before && kept?.markedAtNs === markedAtNs && kept.spans.length === revision ? kept.spans : undefined;
  }

  private remove(key: string): Kept | undefined {
    const kept = this.traces.get(key);
    this.traces.delete(key);
    this.spanCount -= kept?.spans.length ?? 0;
    return kept;
  }
}
