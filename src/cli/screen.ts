// What standard output can show: how wide it is, and whether in colour.
import { wrapToWidth } from './text-width.js';

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, blue: 34, magenta: 35, cyan: 36 };
export type Tint = keyof typeof CODES;

/** Unlimited for a pipe or a file, where nothing is cut, unless COLUMNS says otherwise. */
export function screenWidth(): number {
  const { isTTY, columns } = process.stdout;
  const width = Number.parseInt(process.env.COLUMNS ?? '', 10) || (isTTY ? columns || 80 : 0);
  return width > 0 ? Math.max(20, width) : Number.POSITIVE_INFINITY;
}

function hasColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return !['0', 'false'].includes(FORCE_COLOR);
  return process.stdout.isTTY === true && TERM !== 'dumb';
}

const coloured = hasColour();

export function paint(text: string, tint?: Tint): string {
  return coloured && tint && text.trim() ? `\x1b[${CODES[tint]}m${text}\x1b[0m` : text;
}

/** Text that is safe to print, as lines that fit the screen. */
export function paragraph(text: string, tint?: Tint): string[] {
  return wrapToWidth(text, screenWidth()).map((line) => paint(line, tint));
}

export function print(lines: string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

/** Says something beside the results, where it does not reach a pipe. */
export function note(text: string): void {
  process.stderr.write(`${wrapToWidth(text, screenWidth()).join('\n')}\n`);
}
