// How many columns of a terminal a text takes.
import widthOf from 'string-width';
import wrapAnsi from 'wrap-ansi';

export { widthOf };

const graphemes = new Intl.Segmenter();
/** Node 20 takes quadratic time to find a text's characters, so a long one is wrapped a stretch at a time. */
const STRETCH = /.{1,500}(?<=\S)/gsu;

/** Ends in an ellipsis if it had to be cut. It never splits a character. */
export function cutToWidth(text: string, room: number): string {
  if (room === Number.POSITIVE_INFINITY || (text.length <= room && widthOf(text) <= room)) return text;
  let [start, used] = ['', 0];
  for (const { segment } of graphemes.segment(text)) {
    used += widthOf(segment);
    if (used > room) return room < 1 ? '' : `${start}…`;
    if (used < room) start += segment;
  }
  return text;
}

/** Breaks at spaces, and inside a word only where that is longer than a line. Every line keeps the text's indent. */
export function wrapToWidth(text: string, room: number): string[] {
  if (room === Number.POSITIVE_INFINITY) return [text];
  const indent = ' '.repeat(Math.max(0, Math.min(text.search(/[^ ]|$/), room / 2)));
  const lines = [''];
  for (const [stretch] of text.matchAll(STRETCH)) {
    lines.push(...wrapAnsi(lines.pop() + stretch, Math.max(2, room - indent.length), { hard: true }).split('\n'));
  }
  return lines.map((line) => indent + line);
}
