// How many columns of a terminal a text takes.

const PLAIN = /^[ -~\u00b7\u2013\u2026\u2500-\u259f]*$/;
const INVISIBLE = /^[\p{Mn}\p{Me}\p{Cf}]+$/u;
const EMOJI = /\p{Emoji_Presentation}|\p{Emoji}\ufe0f/u;
/** The blocks that Unicode's East Asian Width calls wide or full-width. */
const WIDE =
  /^[\u1100-\u115f\u2329\u232a\u2e80-\u303e\u3041-\ua4cf\ua960-\ua97f\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{16fe0}-\u{1b2ff}\u{1f200}-\u{1f265}\u{20000}-\u{3fffd}]/u;

let segmenter: Intl.Segmenter | undefined;

function* graphemesOf(text: string): Generator<[grapheme: string, width: number]> {
  segmenter ??= new Intl.Segmenter();
  for (const { segment } of segmenter.segment(text)) {
    yield [segment, INVISIBLE.test(segment) ? 0 : WIDE.test(segment) || EMOJI.test(segment) ? 2 : 1];
  }
}

export function widthOf(text: string): number {
  if (PLAIN.test(text)) return text.length;
  let total = 0;
  for (const [, width] of graphemesOf(text)) total += width;
  return total;
}

/** The longest start of the text that fits. It never splits a character. */
function startOf(text: string, room: number): string {
  if (PLAIN.test(text)) return text.slice(0, Math.max(0, room));
  let start = '';
  let used = 0;
  for (const [grapheme, width] of graphemesOf(text)) {
    used += width;
    if (used > room) break;
    start += grapheme;
  }
  return start;
}

export function cutToWidth(text: string, room: number): string {
  if (room === Number.POSITIVE_INFINITY || startOf(text, room) === text) return text;
  return room < 1 ? '' : `${startOf(text, room - 1)}…`;
}

/** Breaks at spaces, and inside a word only where that is longer than a line. */
export function wrapToWidth(text: string, room: number): string[] {
  if (room === Number.POSITIVE_INFINITY) return [text];
  const lines: string[] = [];
  let rest = text;
  for (;;) {
    // Only the start is measured, so that a long text does not take quadratic time.
    const fits = startOf(rest.slice(0, room * 16 + 32), Math.max(2, room));
    if (fits === rest) return [...lines, rest];
    const space = rest.lastIndexOf(' ', fits.length);
    const end = space > 0 ? space : fits.length;
    lines.push(rest.slice(0, end).trimEnd());
    rest = rest.slice(end).trimStart();
  }
}
