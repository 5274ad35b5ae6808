// Tells a sentence from a label, in any script.

/** Longer than any id or label. */
const LONGEST_LABEL = 256;
const LOCATION = /^(?:[a-z][\w+.-]*:\/\/|~?\/|[A-Z]:\\)[!-~]*$/i;
const SENTENCE_END = /\p{Sentence_Terminal}["'”’)\]]?\s*$|\S\s*\n\s*\S/u;
const WITHOUT_SPACES = /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}\p{sc=Tibt}]/u;
/** Flags, paths and addresses are no words, or every command line would be prose. */
const WORD = /^(?!-)(?!.*[/=@\\]).*\p{L}/u;
const CAPITALISED = /^\P{L}*\p{Lu}/u;

const dictionary = new Intl.Segmenter(undefined, { granularity: 'word' });

function wordsIn(text: string): string[] {
  const found = WITHOUT_SPACES.test(text)
    ? Array.from(dictionary.segment(text), ({ segment }) => segment)
    : text.split(/[\s፡]+|%20/);
  return found.filter((word) => WORD.test(word));
}

/** Nearly all text is of this kind, which is never content unless its key says so. */
export const isToken = (text: string): boolean => text.length <= LONGEST_LABEL && !/[^\w.:@/+=~-]/.test(text);

export const isOneWord = (text: string): boolean => !isProse(text) && !/\s/.test(text) && wordsIn(text).length <= 1;

/** About a sentence or more. A name is mostly capitalised, so it may be longer. */
export function isProse(text: string): boolean {
  if (text.length > LONGEST_LABEL) return !LOCATION.test(text) && !text.split(',').every(isToken);
  const words = wordsIn(text);
  const plain = words.filter((word) => !CAPITALISED.test(word)).length;
  if (SENTENCE_END.test(text) && words.length >= (plain >= 2 ? 3 : 5)) return true;
  return words.length >= (plain >= 3 ? 5 : 8);
}

/** A model's tokens, or the pieces of a stream, carry the spaces between them. */
export const isProseInPieces = (items: unknown[]): boolean =>
  items.some((item) => typeof item === 'string' && /^ \S/.test(item)) &&
  isProse(items.filter((item) => typeof item === 'string').join(''));
