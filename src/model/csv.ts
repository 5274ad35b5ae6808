export type Cell = string | number | null;

/** Spreadsheets run a cell that starts with one of these signs, also after blanks and in their full-width forms. */
const FORMULA = /^(?:[\t\r\n]|[\s\p{Cc}]*[=+\-@＝＋－＠])/u;
const decimals = new Intl.NumberFormat('en', { useGrouping: false, maximumFractionDigits: 12 });

function field(cell: Cell): string {
  if (cell === null) return '';
  if (typeof cell === 'number') return decimals.format(cell);
  const text = FORMULA.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export const csvLine = (cells: Cell[]): string => `${cells.map(field).join(',')}\r\n`;

/** RFC 4180 with a header line. Null is an empty field, and no text can become a formula. */
export function toCsv(columns: string[], rows: Record<string, Cell>[]): string {
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column] ?? null))];
  return lines.map(csvLine).join('');
}
