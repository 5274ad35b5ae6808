import type { TargetedPointerEvent } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { SpanTree } from './span-tree.js';
import type { TimeWindow } from './time-window.js';

const WIDTH = 1000;
const MOST_LANES = 20;
const FEWEST_LANES = 10;
const LEAST_DRAG = 0.005;

/** One path for each colour, in which spans that would cover the same pixels are drawn once. */
function pathsOf({ nodes, lengthMs }: SpanTree) {
  const lanes = Math.min(Math.max(nodes.length, FEWEST_LANES), MOST_LANES);
  const strokes = new Map<string, Set<string>>();
  for (const { span, index, startMs, endMs } of nodes) {
    const lane = Math.floor(index * Math.min(lanes / nodes.length, 1));
    const x = Math.min(Math.round((startMs / lengthMs) * WIDTH), WIDTH - 2);
    const width = Math.max(Math.round(((endMs - startMs) / lengthMs) * WIDTH), 2);
    const colour = span.status === 'error' ? 'failed' : span.span_type;
    strokes.set(colour, (strokes.get(colour) ?? new Set()).add(`M${x} ${lane + 0.5}h${width}`));
  }
  const paths = Array.from(strokes, ([colour, lines]) => ({ colour, d: Array.from(lines).join('') }));
  return { lanes, paths: paths.sort((a, b) => Number(a.colour === 'failed') - Number(b.colour === 'failed')) };
}

function shareAt({ clientX, currentTarget }: TargetedPointerEvent<SVGSVGElement>): number {
  const { left, width } = currentTarget.getBoundingClientRect();
  return Math.min(Math.max((clientX - left) / width, 0), 1);
}

interface OverviewProps {
  tree: SpanTree;
  zoom: TimeWindow | undefined;
  setZoom(zoom: TimeWindow | undefined): void;
}

/** The whole trace in small. Dragging across it zooms the waterfall, and a click undoes that. */
export function Overview({ tree, zoom, setZoom }: OverviewProps) {
  const { lanes, paths } = useMemo(() => pathsOf(tree), [tree]);
  const [anchor, setAnchor] = useState<number>();
  const xOf = (ms: number) => (ms / tree.lengthMs) * WIDTH;

  function start(event: TargetedPointerEvent<SVGSVGElement>) {
    event.currentTarget.setPointerCapture(event.pointerId);
    setAnchor(shareAt(event));
    setZoom(undefined);
  }

  function drag(event: TargetedPointerEvent<SVGSVGElement>) {
    const at = shareAt(event);
    if (anchor === undefined || Math.abs(at - anchor) < LEAST_DRAG) return;
    setZoom({ fromMs: Math.min(anchor, at) * tree.lengthMs, toMs: Math.max(anchor, at) * tree.lengthMs });
  }

  return (
    <svg
      class="overview"
      viewBox={`0 0 ${WIDTH} ${lanes}`}
      preserveAspectRatio="none"
      onPointerDown={start}
      onPointerMove={drag}
      onLostPointerCapture={() => setAnchor(undefined)}
    >
      <title>The whole trace. Drag across it to zoom.</title>
      {paths.map(({ colour, d }) => (
        <path key={colour} class={colour} d={d} />
      ))}
      {zoom && <rect x={xOf(zoom.fromMs)} width={xOf(zoom.toMs - zoom.fromMs)} height={lanes} />}
    </svg>
  );
}
