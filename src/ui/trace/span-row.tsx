import { count, dollars, plural } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { Cost } from '../parts/cost.js';
import { Icon } from '../parts/icon.js';
import type { RowAttributes } from '../parts/virtual-list.js';
import { SpanCost } from '../span/span-cost.js';
import { hasFigures, isCall, type SpanNode } from './span-tree.js';
import { SPAN_TYPE_NAMES } from './span-types.js';
import { asPercent, shareOf, type TimeWindow } from './time-window.js';

/** The share of the track that must be free beside a bar for its error to be written there. */
const ROOM_FOR_ERROR = 0.25;

function hasRoom({ startMs, endMs }: SpanNode, shown: TimeWindow): boolean {
  const free = Math.max(shareOf(shown, startMs), 1 - shareOf(shown, endMs));
  return free >= ROOM_FOR_ERROR && free <= 1;
}

function Bar({ node, shown }: { node: SpanNode; shown: TimeWindow }) {
  const { span, startMs, endMs } = node;
  const [start, end] = [shareOf(shown, startMs), shareOf(shown, endMs)];
  if (end < 0 || start > 1) return null;
  const left = Math.max(start, 0);
  const style = { '--start': asPercent(left), width: asPercent(Math.min(end, 1) - left) };
  const [before, after] = [left, 1 - Math.min(end, 1)];
  const room =
    before > after
      ? { right: asPercent(1 - before), maxWidth: asPercent(before) }
      : { left: asPercent(1 - after), maxWidth: asPercent(after) };
  return (
    <>
      <i class={`bar ${span.span_type} ${span.status}`} style={style} />
      {span.error && hasRoom(node, shown) && (
        <span class="bar-error clipped bad" style={room}>
          {span.error}
        </span>
      )}
    </>
  );
}

/** A call shows its own cost, and any other span the sum of the calls beneath it. */
function RowCost({ node: { span, sum } }: { node: SpanNode }) {
  const hasSum = sum.cost + sum.unpriced + sum.unmetered > 0;
  if (hasFigures(span) && (span.counted || isCall(span) || !hasSum)) return <SpanCost span={span} />;
  if (!hasSum) return null;
  return (
    <span class="muted" title={`The calls beneath it: ${dollars(sum.cost)}`}>
      {sum.cost > 0 && 'Σ '}
      <Cost {...sum} />
    </span>
  );
}

interface SpanRowProps {
  node: SpanNode;
  row: RowAttributes;
  shown: TimeWindow;
  isCollapsed: boolean;
  isMatch: boolean;
  toggle(node: SpanNode): void;
  zoomTo(node: SpanNode): void;
}

export function SpanRow({ node, row, shown, isCollapsed, isMatch, toggle, zoomTo }: SpanRowProps) {
  const { span } = node;
  const hasChildren = node.children.length > 0;
  const subject = span.model ?? span.tool_name;
  const remark = subject && !span.name.includes(subject) ? subject : null;
  const onTwisty = ({ target }: MouseEvent) => hasChildren && (target as Element).closest('.twisty');
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the tree holds the focus and takes the keys
    <div
      {...row}
      role="treeitem"
      class={`list-row span-row ${isMatch ? 'match' : ''}`}
      style={{ ...row.style, '--depth': node.depth }}
      aria-level={node.depth + 1}
      aria-posinset={node.position}
      aria-setsize={node.siblingCount}
      aria-expanded={hasChildren ? !isCollapsed : undefined}
      onClick={(event) => (onTwisty(event) ? toggle(node) : row.onClick())}
      onDblClick={(event) => onTwisty(event) || zoomTo(node)}
    >
      <div class="span-name row" title={[span.name, remark, span.error].filter(Boolean).join('\n')}>
        <span class="twisty">{hasChildren && <Icon name={isCollapsed ? 'right' : 'down'} />}</span>
        <i class={`swatch ${span.span_type}`} />
        <span class="unseen">{`${SPAN_TYPE_NAMES[span.span_type]}, ${span.status}: `}</span>
        {span.status === 'error' && (
          <span class="bad">
            <Icon name="warning" />
          </span>
        )}
        <span class="clipped">{span.name || span.id}</span>
        {isCollapsed && <span class="tag">{count(node.descendantCount)}</span>}
        {isCollapsed && node.errorsBeneath > 0 && <span class="tag bad">{plural(node.errorsBeneath, 'error')}</span>}
        {span.error && !hasRoom(node, shown) && <span class="remark bad">{span.error}</span>}
        {remark && <span class="remark muted">{remark}</span>}
      </div>
      <div class="track">
        <Bar node={node} shown={shown} />
      </div>
      <div class="number muted">{span.end_time === null ? 'running' : duration(span.duration_ms)}</div>
      <div class="number">
        <RowCost node={node} />
      </div>
    </div>
  );
}
