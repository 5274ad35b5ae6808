// Charts out of block characters.
import type { Tint } from './screen.js';
import type { Column } from './table.js';

const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];
const HEIGHTS = '▁▂▃▄▅▆▇█';

/** A bar for a share from 0 to 1. Any share above 0 shows. */
function shareBar(share: number, width: number): string {
  const eighths = share > 0 ? Math.max(1, Math.round(Math.min(1, share) * width * 8)) : 0;
  return '█'.repeat(Math.floor(eighths / 8)) + EIGHTHS[eighths % 8];
}

/** Each row's size against the largest. */
export function barColumn<Row>(rows: Row[], sizeOf: (row: Row) => number, tintOf: (row: Row) => Tint): Column<Row> {
  const largest = rows.reduce((most, row) => Math.max(most, sizeOf(row)), 0);
  const cell = (row: Row, width: number) => ({ text: shareBar(sizeOf(row) / largest, width), tint: tintOf(row) });
  return { title: '', width: 24, least: 8, spare: 1, cell };
}

/** A stretch of a timeline that runs from 0 to 1, to half a column. Even an instant shows. */
export function timeBar(from: number, to: number, width: number): string {
  const halves = width * 2;
  const first = Math.min(halves - 1, Math.max(0, Math.round(from * halves)));
  const end = Math.min(halves, Math.max(first + 1, Math.round(to * halves)));
  const covers = (half: number) => Number(half >= first && half < end);
  return Array.from({ length: Math.ceil(end / 2) }, (_, at) => ' ╸╺━'[covers(2 * at) + 2 * covers(2 * at + 1)]).join(
    '',
  );
}

export function sparkline(values: number[]): string {
  const most = Math.max(...values);
  return values.map((value) => (value > 0 ? HEIGHTS[Math.ceil((value / most) * HEIGHTS.length) - 1] : '·')).join('');
}
