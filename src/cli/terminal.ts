import { stripVTControlCharacters } from 'node:util';

const REDRAW_MS = 100;
const isLive = process.stderr.isTTY && process.env.TERM !== 'dumb';
const CLEAR_LINE = isLive ? '\r\x1b[K' : '';

/** Someone else's text as one line that cannot move the cursor, recolour the terminal or reorder what follows it. */
export function safeText(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/[\t\n\r\u2028\u2029]+/g, ' ')
    .replace(/[\p{Cc}\p{Bidi_Control}]/gu, '');
}

/** JSON that reads back the same, with the controls that JSON itself lets through written as escapes. */
export function safeJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(
    /[\u007f-\u009f\u2028\u2029\p{Bidi_Control}]/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** As in "1 span" and "1,200 spans". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Keeps a line of progress up to date during the work, if there is a terminal. */
export async function withProgress<Result>(describe: () => string, work: () => Promise<Result>): Promise<Result> {
  if (!isLive) return work();
  const { stderr } = process;
  // A line that wraps could not be cleared again.
  const draw = () => stderr.write(CLEAR_LINE + safeText(describe()).slice(0, (stderr.columns || 80) - 1));
  const timer = setInterval(draw, REDRAW_MS).unref();
  draw();
  return work().finally(() => {
    clearInterval(timer);
    stderr.write(CLEAR_LINE);
  });
}

/** Prints a line that stays above the line of progress, whether or not there is a terminal. */
export const progressNote = (text: string): void => void process.stderr.write(`${CLEAR_LINE}${safeText(text)}\n`);

export type Progress = (done: number, total: number) => void;

/** For work that tells how many of its units are done. */
export function withCount<Result>(name: string, unit: string, work: (progress: Progress) => Promise<Result>) {
  let state = 'starting';
  const progress: Progress = (done, total) => (state = `${done.toLocaleString('en')} of ${counted(total, unit)}`);
  return withProgress(
    () => `${name}: ${state}`,
    () => work(progress),
  );
}
