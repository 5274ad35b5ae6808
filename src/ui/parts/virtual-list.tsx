import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useSize } from './use-size.js';

const ROW_PX = 28;
const SPARE_ROWS = 12;

interface VirtualListProps<Row> {
  role: 'tree' | 'listbox';
  label: string;
  rows: Row[];
  /** The row that the keyboard is on, or -1. */
  active: number;
  /** The `id` of a row's element. */
  idOf(row: Row): string;
  /** Each new value brings that row into view. */
  sought?: { row: Row };
  /** Keeps the last row in view, unless the reader has scrolled away from it. */
  follows?: boolean;
  choose(row: NoInfer<Row>): void;
  /** For the keys that do not move through the list. Says whether it used the key. */
  onKey(key: string): boolean;
  children(row: Row, attributes: RowAttributes): ComponentChildren;
}

/** For a row's element. */
export type RowAttributes = { id: string; style: { top: string }; 'aria-selected': boolean; onClick(): void };

function targetOf(key: string, at: number, pageRows: number): number | undefined {
  const steps = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1, PageDown: pageRows, PageUp: -pageRows };
  const step = new Map(Object.entries({ ...steps, Home: -Infinity, End: Infinity })).get(key);
  return step === undefined ? undefined : at + step;
}

/** Draws only the rows in view, so that its speed does not depend on its length. */
export function VirtualList<Row>(props: VirtualListProps<Row>) {
  const { role, label, rows, active, idOf, sought, follows, choose, onKey, children } = props;
  const list = useRef<HTMLDivElement>(null);
  const { height } = useSize(list);
  const lengthBefore = useRef(0);
  const [topRow, setTopRow] = useState(0);
  const pageRows = Math.ceil(height / ROW_PX);
  const activeRow = rows[active];
  const activeId = activeRow && idOf(activeRow);
  const first = Math.max(0, Math.min(topRow, rows.length - pageRows) - SPARE_ROWS);
  const drawn = rows.slice(first, first + pageRows + 2 * SPARE_ROWS);

  function reveal(index: number) {
    const element = list.current;
    if (!element || index < 0) return;
    const lowest = (index + 1) * ROW_PX - element.clientHeight;
    const near = Math.min(Math.max(element.scrollTop, lowest), index * ROW_PX);
    const isJump = Math.abs(near - element.scrollTop) > element.clientHeight;
    element.scrollTop = isJump ? lowest + element.clientHeight / 2 : near;
    setTopRow(Math.floor(element.scrollTop / ROW_PX));
  }
  useLayoutEffect(() => reveal(active), [activeId]);
  useLayoutEffect(() => sought && reveal(rows.indexOf(sought.row)), [sought]);
  useLayoutEffect(() => {
    const lastPx = (Math.min(lengthBefore.current, rows.length) - 1) * ROW_PX;
    lengthBefore.current = rows.length;
    if (follows && list.current && list.current.scrollTop + list.current.clientHeight > lastPx) reveal(rows.length - 1);
  }, [rows.length]);

  function onKeyDown(event: KeyboardEvent) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const target = targetOf(event.key, active, Math.max(pageRows - 1, 1));
    const row = target === undefined ? undefined : rows[Math.min(Math.max(target, 0), rows.length - 1)];
    if (row) choose(row);
    if (row || onKey(event.key)) event.preventDefault();
  }

  const attributesOf = (row: Row, index: number): RowAttributes => ({
    id: idOf(row),
    style: { top: `${index * ROW_PX}px` },
    'aria-selected': index === active,
    onClick: () => choose(row),
  });
  const aria = {
    role,
    'aria-label': label,
    'aria-activedescendant': activeRow && drawn.includes(activeRow) ? activeId : undefined,
    tabIndex: 0,
    onKeyDown,
  };
  return (
    <div
      {...aria}
      ref={list}
      class="virtual-list"
      onScroll={({ currentTarget }) => setTopRow(Math.floor(currentTarget.scrollTop / ROW_PX))}
    >
      <div style={{ height: `${rows.length * ROW_PX}px` }}>
        {drawn.map((row, at) => children(row, attributesOf(row, first + at)))}
      </div>
    </div>
  );
}
