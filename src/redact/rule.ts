export const MARKER = '[REDACTED]';

/** Where a secret lies in a text. `quote` goes round the marker, where a bare one would break the syntax. */
export interface Finding {
  start: number;
  end: number;
  quote?: string;
}

/** One kind of secret. `find` takes time linear in the text. */
export interface Rule {
  /** One of these occurs, in some letter case, in every text in which `find` finds something. */
  hints: string[];
  find(text: string, found: Finding[]): void;
}

/** A rule whose secret is the pattern's first group, which must end the match, or else the whole match. */
export function patternRule(hints: string[], pattern: RegExp, confirm?: (secret: string) => boolean): Rule {
  return {
    hints,
    find(text, found) {
      pattern.lastIndex = 0;
      for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
        const secret = match[1] ?? match[0];
        const end = pattern.lastIndex;
        if (!confirm || confirm(secret)) found.push({ start: end - secret.length, end });
      }
    },
  };
}

/** The start of a word, which may follow an escape that ends in a letter or digit, such as `\n` or `%20`. */
export const WORD_START = String.raw`(?<![A-Za-z0-9](?<!\\[nrt]|%[0-9A-Fa-f]{2}|\\u[0-9A-Fa-f]{4}))`;

/** V8 keeps a stack entry for each character that `{n,}` takes, and overflows on megabytes. For `*` it keeps none. */
export function atLeast(count: number, characters: string): string {
  return `${characters}{${count}}${characters}*`;
}

/** Where a global pattern next matches, or the end of the text. */
export function nextMatch(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.exec(text)?.index ?? text.length;
}

/** Where the run of such characters that ends at `end` starts, no earlier than `floor`. */
export function runStart(character: RegExp, text: string, end: number, floor: number): number {
  let start = end;
  while (start > Math.max(floor, 0) && character.test(text.charAt(start - 1))) start--;
  const followsEscape = start < end && text[start - 1] === '\\' && 'nrt'.includes(text.charAt(start));
  return followsEscape ? start + 1 : start;
}
