import { stripVTControlCharacters } from 'node:util';

export interface Column {
  title: string;
  right?: boolean;
}

const widthOf = (cell: string) => Array.from(stripVTControlCharacters(cell)).length;

/** Lines of aligned columns under their titles. The cells must be safe to print already. */
export function formatTable(columns: Column[], rows: string[][]): string[] {
  const all = [columns.map((column) => column.title), ...rows];
  const widths = columns.map((_, index) => all.reduce((most, row) => Math.max(most, widthOf(row[index] ?? '')), 0));
  const pad = (cell: string, index: number) => {
    const gap = ' '.repeat((widths[index] ?? 0) - widthOf(cell));
    return columns[index]?.right ? gap + cell : cell + gap;
  };
  return all.map((row) => row.map(pad).join('  ').trimEnd());
}
