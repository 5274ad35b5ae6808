import { stripVTControlCharacters } from 'node:util';

const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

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

/** Keeps a line of progress up to date on a terminal. Anywhere else only notes are written. */
export function startProgress(describe: () => string) {
  const stream = process.stderr;
  const live = stream.isTTY && process.env.TERM !== 'dumb';
  const clear = live ? CLEAR_LINE : '';
  // A line that wraps could not be cleared again.
  const draw = () => stream.write(clear + safeText(describe()).slice(0, (stream.columns || 80) - 1));
  const timer = live ? setInterval(draw, REDRAW_MS).unref() : undefined;
  if (live) draw();
  return {
    /** Prints a line that stays, whether or not there is a terminal. */
    note: (text: string) => void stream.write(`${clear}${safeText(text)}\n`),
    stop() {
      clearInterval(timer);
      if (live) stream.write(clear);
    },
  };
}
