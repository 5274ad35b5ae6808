import { count } from '../format/numbers.js';
import { duration } from '../format/time.js';
import type { SpanNode } from '../trace/span-tree.js';
import { SpanCost } from './span-cost.js';

const SHOWN = 5;

/** The first few of some spans, each of which a click chooses. */
export function SpanLinks({ nodes, choose }: { nodes: SpanNode[]; choose(node: SpanNode): void }) {
  return (
    <ul class="span-links">
      {nodes.slice(0, SHOWN).map((node) => (
        <li key={node.span.id}>
          <button type="button" onClick={() => choose(node)}>
            <i class={`swatch ${node.span.span_type}`} />
            <span class="clipped">{node.span.name || node.span.id}</span>
            <span class={`remark ${node.span.error ? 'bad' : 'muted'}`}>
              {node.span.error ?? `at ${duration(node.startMs)}`}
            </span>
            {!node.span.error && <SpanCost span={node.span} />}
          </button>
        </li>
      ))}
      {nodes.length > SHOWN && <li class="muted">and {count(nodes.length - SHOWN)} more</li>}
    </ul>
  );
}
