// What standard output can show: how wide it is, and whether in colour.
import { styleText } from 'node:util';
import { wrapToWidth } from './text-width.js';

export type Tint = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'blue' | 'magenta' | 'cyan';

/** Unlimited for a pipe or a file, where nothing is cut, unless COLUMNS says otherwise. */
export function screenWidth(): number {
  const { isTTY, columns } = process.stdout;
  const width = Number.parseInt(process.env.COLUMNS ?? '', 10) || (isTTY ? columns || 80 : 0);
  return width > 0 ? Math.max(20, width) : Number.POSITIVE_INFINITY;
}

// To Node, FORCE_COLOR turns colour on even when it is empty, or when NO_COLOR is set too.
const { NO_COLOR, FORCE_COLOR } = process.env;
const mayColour = !NO_COLOR && (FORCE_COLOR !== '' || process.stdout.isTTY);

export function paint(text: string, tint?: Tint): string {
  return mayColour && tint && text.trim() ? styleText(tint, text) : text;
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
