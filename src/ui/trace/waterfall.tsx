import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { IconButton } from '../parts/icon.js';
import { VirtualList } from '../parts/virtual-list.js';
import { Overview } from './overview.js';
import { SpanRow } from './span-row.js';
import { SpanSearch, useSpanSearch } from './span-search.js';
import { type SpanNode, type SpanTree, visibleNodes } from './span-tree.js';
import { TimeAxis } from './time-axis.js';
import type { TimeWindow } from './time-window.js';
import { TypeLegend } from './type-legend.js';

interface WaterfallProps {
  tree: SpanTree;
  chosen: SpanNode | undefined;
  choose(node: SpanNode | undefined): void;
}

function useCollapsed(tree: SpanTree, chosen: SpanNode | undefined) {
  const [collapsed, setCollapsed] = useState<ReadonlySet<string>>(new Set());
  const [sought, setSought] = useState<{ row: SpanNode }>();

  /** Unfolds what hides any of them, and scrolls to the first. */
  function show(nodes: SpanNode[]) {
    const above = new Set(nodes.map(({ parent }) => parent));
    for (const node of above) above.add(node?.parent);
    const opened = new Set(collapsed);
    for (const node of above) if (node) opened.delete(node.span.id);
    if (opened.size < collapsed.size) setCollapsed(opened);
    if (nodes[0]) setSought({ row: nodes[0] });
  }
  // A span that is chosen from elsewhere may be folded away.
  useLayoutEffect(() => chosen && show([chosen]), [chosen?.span.id]);

  function toggle({ span }: SpanNode) {
    const next = new Set(collapsed);
    if (!next.delete(span.id)) next.add(span.id);
    setCollapsed(next);
  }
  const foldable = () =>
    tree.nodes.filter((node) => node.children.length > 0 && (node.parent || node.siblingCount > 1));
  const collapseAll = () => setCollapsed(new Set(foldable().map(({ span }) => span.id)));
  return { collapsed, sought, show, toggle, collapseAll, expandAll: () => setCollapsed(new Set()) };
}

export function Waterfall({ tree, chosen, choose }: WaterfallProps) {
  const { collapsed, sought, show, toggle, collapseAll, expandAll } = useCollapsed(tree, chosen);
  const [zoom, setZoom] = useState<TimeWindow>();
  const search = useSpanSearch(tree, show);
  const rows = useMemo(() => visibleNodes(tree, collapsed), [tree, collapsed]);
  const shown = zoom ?? { fromMs: 0, toMs: tree.lengthMs };

  function zoomTo(node: SpanNode) {
    const isThere = zoom?.fromMs === node.startMs && zoom.toMs === node.endMs;
    setZoom(isThere || node.endMs <= node.startMs ? undefined : { fromMs: node.startMs, toMs: node.endMs });
  }

  function onKey(key: string): boolean {
    if (!chosen) return false;
    const isOpen = chosen.children.length > 0 && !collapsed.has(chosen.span.id);
    if (key === 'ArrowLeft') isOpen ? toggle(chosen) : choose(chosen.parent ?? chosen);
    else if (key === 'ArrowRight')
      collapsed.has(chosen.span.id) ? toggle(chosen) : choose(chosen.children[0] ?? chosen);
    else if (key === 'z') zoomTo(chosen);
    else if (key === 'Escape') choose(undefined);
    else return false;
    return true;
  }

  return (
    <section class="waterfall card" aria-label="Waterfall">
      <div class="controls padded">
        <SpanSearch search={search} chosen={chosen} choose={choose} />
        <IconButton icon="fold" label="Collapse all" onClick={collapseAll} />
        <IconButton icon="unfold" label="Expand all" onClick={expandAll} />
        {zoom && (
          <button type="button" onClick={() => setZoom(undefined)}>
            Reset zoom
          </button>
        )}
        <TypeLegend tree={tree} />
      </div>
      <Overview tree={tree} zoom={zoom} setZoom={setZoom} />
      <TimeAxis shown={shown} spanCount={tree.nodes.length} />
      <VirtualList
        role="tree"
        label="Spans"
        rows={rows}
        active={chosen ? rows.indexOf(chosen) : -1}
        sought={sought}
        idOf={({ span }) => `span-${span.id}`}
        choose={choose}
        onKey={onKey}
      >
        {(node, row) => (
          <SpanRow
            key={node.span.id}
            {...{ node, row, shown, toggle, zoomTo }}
            isCollapsed={collapsed.has(node.span.id)}
            isMatch={search.matches.has(node)}
          />
        )}
      </VirtualList>
    </section>
  );
}
