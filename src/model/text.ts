/** Text that Postgres can hold: NUL and half surrogate pairs become U+FFFD. */
export function storableText(text: string): string {
  const whole = text.toWellFormed();
  return whole.includes('\0') ? whole.replaceAll('\0', '\uFFFD') : whole;
}

/** A slice keeps alive the whole text that it was cut from. This does not. */
export function ownCopy(text: string): string {
  return Buffer.from(text, 'utf16le').toString('utf16le');
}

/** As a property name a string is interned, and then compares with its like by address. */
export const interned = (text: string): string => Object.keys({ [text]: 0 })[0] ?? text;

const graphemes = new Intl.Segmenter();
// Longer than any real emoji sequence or stack of accents.
const LONGEST_GRAPHEME = 64;

/** Cuts at `end`, or just before it if that would part a letter from its accent or halve an emoji. */
function cutBetweenCharacters(text: string, end: number): string {
  // Nothing below U+0300 joins with its neighbour.
  if (text.charCodeAt(end - 1) < 0x300 && text.charCodeAt(end) < 0x300) return ownCopy(text.slice(0, end));
  const start = graphemes.segment(text.slice(0, end + 2)).containing(end)?.index ?? end;
  return ownCopy(text.slice(0, end - start <= LONGEST_GRAPHEME ? start : end));
}

/** At most `limit` code points of the text. */
export function cutToCharacters(text: string, limit: number): string {
  if (text.length <= limit) return text;
  let end = 0;
  for (let count = 0; count < limit && end < text.length; count++) {
    end += (text.codePointAt(end) ?? 0) > 0xffff ? 2 : 1;
  }
  return end >= text.length ? text : cutBetweenCharacters(text, end);
}

/** At most `limit` bytes of the text as UTF-8. */
export function cutToBytes(text: string, limit: number): string {
  if (text.length * 3 <= limit || Buffer.byteLength(text) <= limit) return text;
  return cutBetweenCharacters(text, new TextEncoder().encodeInto(text, Buffer.allocUnsafe(limit)).read);
}
