import { useMemo } from 'preact/hooks';
import type { SpanTree } from './span-tree.js';
import { SPAN_TYPE_NAMES } from './span-types.js';

export function TypeLegend({ tree }: { tree: SpanTree }) {
  const present = useMemo(() => new Set<string>(tree.nodes.map(({ span }) => span.span_type)), [tree]);
  return (
    <ul class="legend row wide-only" aria-label="Colours">
      {Object.entries(SPAN_TYPE_NAMES)
        .filter(([type]) => present.has(type))
        .map(([type, name]) => (
          <li key={type} class="row">
            <i class={`swatch ${type}`} />
            {name}
          </li>
        ))}
    </ul>
  );
}
