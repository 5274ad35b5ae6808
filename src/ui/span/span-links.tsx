import { useState } from 'preact/hooks';
import { count } from '../format/numbers.js';
import { duration } from '../format/time.js';
import type { SpanNode } from '../trace/span-tree.js';
import { SpanCost } from './span-cost.js';

const FIRST_SHOWN = 5;
const MORE_SHOWN = 50;

/** The first few of some spans, each of which a click chooses. */
export function SpanLinks({ nodes, choose }: { nodes: SpanNode[]; choose(node: SpanNode): void }) {
  const [shown, setShown] = useState(FIRST_SHOWN);
  return (
    <ul class="span-links">
      {nodes.slice(0, shown).map((node) => (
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
      {nodes.length > shown && (
        <li>
          <button type="button" class="link" onClick={() => setShown(shown + MORE_SHOWN)}>
            and {count(nodes.length - shown)} more
          </button>
        </li>
      )}
    </ul>
  );
}
