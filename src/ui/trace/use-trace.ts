import { useEffect, useRef, useState } from 'preact/hooks';
import type { TraceDetail } from '../../api/get-trace.js';
import { getJson } from '../data/request.js';
import { useLoad } from '../data/use-load.js';
import { useTraceChanges } from '../data/use-trace-changes.js';

/** How many spans are loaded before the reader is asked whether to go on. */
const SPANS_AT_ONCE = 30_000;
/** The stream does not tell of a trace that is removed. */
const EVERY_MS = 15_000;

/** A trace with its spans: shown from its first page on, and kept up to date. It goes on until it has `spanId`. */
export function useTrace(id: string, spanId: string | undefined) {
  const path = `v1/traces/${encodeURIComponent(id)}`;
  const [wanted, setWanted] = useState(SPANS_AT_ONCE);
  const held = useRef<TraceDetail | undefined>(undefined);

  async function isCurrent({ trace }: TraceDetail, signal: AbortSignal): Promise<boolean> {
    if (trace.status === 'running') return false;
    const latest = await getJson<TraceDetail>(path, { limit: 1 }, signal);
    return JSON.stringify(latest.trace) === JSON.stringify(trace);
  }

  const loaded = useLoad<TraceDetail>(
    `${path} ${wanted}`,
    async (signal, showMeanwhile) => {
      const before = held.current;
      let detail = before && (await isCurrent(before, signal)) ? before : await getJson<TraceDetail>(path, {}, signal);
      while (detail.next_cursor && detail.spans.length < wanted) {
        if (detail.spans.length >= (before?.spans.length ?? 0)) showMeanwhile(detail);
        const page: TraceDetail = await getJson(path, { cursor: detail.next_cursor }, signal);
        detail = { ...page, trace: detail.trace, spans: detail.spans.concat(page.spans) };
      }
      held.current = detail;
      return detail;
    },
    EVERY_MS,
  );
  useTraceChanges(loaded.value ? { q: loaded.value.trace.id } : null, loaded.refresh);

  const count = loaded.value?.spans.length ?? 0;
  const isPaging = count < wanted;
  const loadMore = () => setWanted(count + SPANS_AT_ONCE);
  const lacksSpan = spanId !== undefined && loaded.value?.spans.every((span) => span.id !== spanId);
  const seeksSpan = lacksSpan && loaded.value?.next_cursor && !isPaging;
  useEffect(() => void (seeksSpan && loadMore()), [seeksSpan]);
  return { loaded, isPaging, loadMore, lacksSpan };
}
