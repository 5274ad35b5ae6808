import { paint, type Tint } from './screen.js';
import { cutToWidth, widthOf } from './text-width.js';

export interface Column {
  title: string;
  right?: boolean;
  /** It may be cut down to this width where the table does not fit. */
  least?: number;
  /** It may be left out where cutting is not enough. The highest number goes first. */
  spare?: number;
  /** Its width, for rows that are not known yet or cells that are drawn to size. */
  width?: number;
}

export interface Tinted {
  text: string;
  tint?: Tint;
}

/** Its text must be safe to print already. A function draws it for the width that it gets. */
export type Cell = string | Tinted | ((width: number) => string | Tinted);

const GAP = 2;
/** One long name must not push every other row's columns out of sight. */
const WIDEST = 60;

const tinted = (cell: string | Tinted): Tinted => (typeof cell === 'string' ? { text: cell } : cell);

interface Placed extends Column {
  index: number;
  width: number;
}

function place(columns: Column[], rows: Cell[][], room: number): Placed[] {
  const placed = columns.map((column, index) => {
    const cells = rows.map((row) => row[index] ?? '');
    const widest = cells.reduce(
      (most: number, cell) => (typeof cell === 'function' ? most : Math.max(most, widthOf(tinted(cell).text))),
      column.title.length,
    );
    const width = column.width ?? Math.min(widest, column.least ? WIDEST : widest);
    return { ...column, index, width, least: Math.min(column.least ?? width, width) };
  });
  const excess = (key: 'width' | 'least') => placed.reduce((sum, column) => sum + column[key] + GAP, -GAP) - room;
  const spares = placed.filter(({ spare }) => spare).sort((a, b) => (b.spare ?? 0) - (a.spare ?? 0));
  for (const column of spares) if (excess('least') > 0) placed.splice(placed.indexOf(column), 1);
  const slack = (column: { width: number; least: number }) => column.width - column.least;
  while (excess('width') > 0) {
    const loosest = placed.reduce((a, b) => (slack(b) > slack(a) ? b : a));
    // On a very narrow screen text gives way further, but a figure is never cut.
    const next = slack(loosest) > 0 ? loosest : placed.find(({ index, width }) => columns[index]?.least && width > 4);
    if (!next) break;
    next.width--;
  }
  return placed;
}

/** Fits columns to these rows and to `room`, and gives the heading and the way to write any row. */
export function layOut(columns: Column[], rows: Cell[][], room = Number.POSITIVE_INFINITY) {
  const placed = place(columns, rows, room);
  const mayCut = Number.isFinite(room);
  function line(row: Cell[]): string {
    const cells = placed.map(({ index, width, right }) => {
      const cell = row[index] ?? '';
      const { text: whole, tint } = tinted(typeof cell === 'function' ? cell(width) : cell);
      const text = mayCut && columns[index]?.least ? cutToWidth(whole, width) : whole;
      const gap = ' '.repeat(Math.max(0, width - widthOf(text)));
      return right ? gap + paint(text, tint) : paint(text, tint) + gap;
    });
    return cells.join(' '.repeat(GAP)).trimEnd();
  }
  return { heading: line(columns.map(({ title }) => ({ text: title, tint: 'dim' }))), line };
}

/** Lines of aligned columns under their titles. */
export function formatTable(columns: Column[], rows: Cell[][], room?: number): string[] {
  const { heading, line } = layOut(columns, rows, room);
  return [heading, ...rows.map(line)];
}
