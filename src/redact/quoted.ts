import type { Finding } from './rule.js';

/**
 * Where the string ends that `opener` opened just before `from`. In JSON within JSON the opener is `\"`, and one
 * level further `\\\"`. A string that is never closed ends with its line, or with the string around it.
 */
export function endOfQuoted(text: string, from: number, opener: string): number {
  const quote = opener.at(-1);
  const level = opener.length - 1;
  let backslashes = 0;
  for (let at = from; at < text.length; at++) {
    const character = text[at];
    if (character === '\n') return at;
    if (character === quote) {
      if (backslashes % (2 * level + 2) === level) return at - level;
      if (backslashes < level) return at - backslashes;
    }
    backslashes = character === '\\' ? backslashes + 1 : 0;
  }
  return text.length;
}

const COLON = /\s*:/y;

export function isFollowedByColon(text: string, at: number): boolean {
  COLON.lastIndex = at;
  return COLON.test(text);
}

const BRACKET_OR_QUOTE = /[[\]{}()]|\\{0,15}["']/g;

/** Finds every string but the keys in the list or dictionary that opens at `from`, and returns where that ends. */
export function findStringsWithin(text: string, from: number, found: Finding[]): number {
  let depth = 0;
  BRACKET_OR_QUOTE.lastIndex = from;
  for (let match = BRACKET_OR_QUOTE.exec(text); match; match = BRACKET_OR_QUOTE.exec(text)) {
    const [mark] = match;
    const start = BRACKET_OR_QUOTE.lastIndex;
    if ('[{('.includes(mark)) depth++;
    else if (']})'.includes(mark)) depth--;
    else {
      const end = endOfQuoted(text, start, mark);
      if (!isFollowedByColon(text, end + mark.length)) found.push({ start, end });
      BRACKET_OR_QUOTE.lastIndex = end + mark.length;
    }
    if (depth === 0) return start;
  }
  return text.length;
}
