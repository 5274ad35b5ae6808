import { paint, screenWidth, type Tint } from './screen.js';
import { cutToWidth, widthOf } from './text-width.js';

export interface Column<Row> {
  title: string;
  /** `width` is for a column that sets one, and draws its cells to size. */
  cell(row: Row, width: number): Cell;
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

/** Its text must be safe to print already. */
export type Cell = string | Tinted;

/** A column of numbers, which stand to the right. */
export function figure<Row>(title: string, cell: Column<Row>['cell'], spare?: number): Column<Row> {
  return { title, cell, spare, right: true };
}

const GAP = 2;
/** One long name must not push every other row's columns out of sight. */
const WIDEST = 60;

const tinted = (cell: Cell): Tinted => (typeof cell === 'string' ? { text: cell } : cell);

function place<Row>(columns: Column<Row>[], rows: Row[], room: number) {
  const widest = ({ title, cell }: Column<Row>) =>
    rows.reduce((most, row) => Math.max(most, widthOf(tinted(cell(row, 0)).text)), title.length);
  const placed = columns.map((column) => {
    const width = column.width ?? (column.least ? Math.min(widest(column), WIDEST) : widest(column));
    const mayCut = column.least !== undefined && Number.isFinite(room);
    return { ...column, width, mayCut, least: Math.min(column.least ?? width, width) };
  });
  const excess = (key: 'width' | 'least') => placed.reduce((sum, column) => sum + column[key] + GAP, -GAP) - room;
  const spares = placed.filter(({ spare }) => spare).sort((a, b) => (b.spare ?? 0) - (a.spare ?? 0));
  for (const column of spares) if (excess('least') > 0) placed.splice(placed.indexOf(column), 1);
  const slack = (column: { width: number; least: number }) => column.width - column.least;
  while (excess('width') > 0) {
    const loosest = placed.reduce((a, b) => (slack(b) > slack(a) ? b : a));
    // On a very narrow screen text gives way further, but a figure is never cut.
    const next = slack(loosest) > 0 ? loosest : placed.find(({ mayCut, width }) => mayCut && width > 4);
    if (!next) break;
    next.width--;
  }
  return placed;
}

/** The heading, and a line for each row, fitted to the screen. */
export function formatTable<Row>(columns: Column<Row>[], rows: Row[]): string[] {
  const placed = place(columns, rows, screenWidth());
  function line(cellOf: (column: (typeof placed)[number]) => Cell): string {
    const cells = placed.map((column) => {
      const { text: whole, tint } = tinted(cellOf(column));
      const text = column.mayCut ? cutToWidth(whole, column.width) : whole;
      const gap = ' '.repeat(Math.max(0, column.width - widthOf(text)));
      return column.right ? gap + paint(text, tint) : paint(text, tint) + gap;
    });
    return cells.join(' '.repeat(GAP)).trimEnd();
  }
  const heading = line(({ title }) => ({ text: title, tint: 'dim' }));
  return [heading, ...rows.map((row) => line(({ cell, width }) => cell(row, width)))];
}
