import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { TraceDetail } from '../../api/get-trace.js';
import { count } from '../format/numbers.js';
import { WhenLoaded } from '../parts/states.js';
import { changedLink, go } from '../shell/route.js';
import { SpanPanel } from '../span/span-panel.js';
import { buildTree, type SpanNode } from './span-tree.js';
import { TraceHeading } from './trace-heading.js';
import { TracePanel } from './trace-panel.js';
import { useTrace } from './use-trace.js';
import { Waterfall } from './waterfall.js';

/** Browsers limit how often the address may change, and a held arrow key would pass that limit. */
const ADDRESS_DELAY_MS = 100;

function useChosenSpan(inAddress: string | undefined) {
  const [chosen, setChosen] = useState(inAddress);
  useLayoutEffect(() => setChosen(inAddress), [inAddress]);
  useLayoutEffect(() => {
    if (chosen === inAddress) return;
    const timer = setTimeout(() => go(changedLink({ span: chosen }), 'replace'), ADDRESS_DELAY_MS);
    return () => clearTimeout(timer);
  }, [chosen, inAddress]);
  return [chosen, setChosen] as const;
}

function Spans({ detail: { trace, spans }, spanId }: { detail: TraceDetail; spanId: string | undefined }) {
  const tree = useMemo(() => buildTree(spans, trace), [spans, trace]);
  const [chosenId, setChosenId] = useChosenSpan(spanId);
  const chosen = tree.byId.get(chosenId ?? '');
  const choose = (node: SpanNode | undefined) => setChosenId(node?.span.id);

  function close() {
    choose(undefined);
    document.querySelector<HTMLElement>('[role=tree]')?.focus();
  }

  return (
    <div class="split">
      <Waterfall tree={tree} chosen={chosen} choose={choose} />
      {chosen ? (
        <SpanPanel key={chosenId} node={chosen} tree={tree} choose={choose} close={close} />
      ) : (
        <TracePanel trace={trace} tree={tree} choose={choose} />
      )}
    </div>
  );
}

/** The totals of a large trace may lag behind its spans. */
function partOf({ trace, spans }: TraceDetail): string {
  const ofAll = trace.span_count > spans.length ? ` of ${count(trace.span_count)}` : '';
  return `These are the first ${count(spans.length)}${ofAll} spans, and the sums below cover only them.`;
}

export function TraceView({ id, spanId: asWritten }: { id: string; spanId: string | undefined }) {
  const spanId = asWritten?.trim().toLowerCase() || undefined;
  const { loaded, isPaging, loadMore, lacksSpan } = useTrace(id, spanId);
  return (
    <div class="view full-height">
      <WhenLoaded loaded={loaded}>
        {(detail) => (
          <>
            <TraceHeading trace={detail.trace} />
            {detail.next_cursor && (
              <p class="notice" role="status">
                {partOf(detail)}{' '}
                <button type="button" class="link" disabled={isPaging} onClick={loadMore}>
                  {isPaging ? 'Loading more…' : 'Load more'}
                </button>
              </p>
            )}
            {lacksSpan && !detail.next_cursor && (
              <p class="notice warn" role="alert">
                This trace has no span <code>{asWritten}</code>. It may not have arrived yet.
              </p>
            )}
            <Spans detail={detail} spanId={spanId} />
          </>
        )}
      </WhenLoaded>
    </div>
  );
}
