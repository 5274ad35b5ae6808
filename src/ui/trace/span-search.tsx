import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { SpanJson } from '../../api/span-json.js';
import { count } from '../format/numbers.js';
import { IconButton } from '../parts/icon.js';
import type { SpanNode, SpanTree } from './span-tree.js';

const searched = (span: SpanJson): string =>
  [span.name, span.id, span.span_type, span.status, span.model, span.tool_name, span.agent_id, span.error]
    .join('\n')
    .toLowerCase();

function matchesOf({ nodes }: SpanTree, text: string): SpanNode[] {
  const wanted = text.trim().toLowerCase();
  return wanted ? nodes.filter(({ span }) => searched(span).includes(wanted)) : [];
}

/** `show` brings spans into view. */
export function useSpanSearch(tree: SpanTree, show: (nodes: SpanNode[]) => void) {
  const [text, setText] = useState('');
  const matches = useMemo(() => new Set(matchesOf(tree, text)), [tree, text]);
  useLayoutEffect(() => show(Array.from(matches)), [text]);
  return { text, setText, matches, show };
}

interface SpanSearchProps {
  search: ReturnType<typeof useSpanSearch>;
  chosen: SpanNode | undefined;
  choose(node: SpanNode): void;
}

export function SpanSearch({ search: { text, setText, matches, show }, chosen, choose }: SpanSearchProps) {
  const found = Array.from(matches);
  const place = chosen ? found.indexOf(chosen) + 1 : 0;

  function step(backwards: boolean) {
    const from = chosen?.index ?? -1;
    const next = backwards
      ? (found.findLast(({ index }) => index < from) ?? found.at(-1))
      : (found.find(({ index }) => index > from) ?? found[0]);
    if (!next) return;
    choose(next);
    show([next]);
  }

  return (
    <>
      <input
        type="search"
        aria-label="Find a span"
        placeholder="Find a span"
        value={text}
        onInput={({ currentTarget }) => setText(currentTarget.value)}
        onKeyDown={({ key, shiftKey }) => key === 'Enter' && step(shiftKey)}
      />
      {text && (
        <>
          <span class="muted" role="status">
            {place > 0 ? `${count(place)} of ${count(found.length)}` : `${count(found.length)} found`}
          </span>
          <IconButton icon="up" label="Previous match" disabled={found.length === 0} onClick={() => step(true)} />
          <IconButton icon="down" label="Next match" disabled={found.length === 0} onClick={() => step(false)} />
        </>
      )}
    </>
  );
}
