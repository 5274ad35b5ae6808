// Tells a sentence from a label, in any script.

/** Longer than any id or label. */
const LONGEST_LABEL = 256;
const LONGEST_TITLE = 10;
const LOCATION = /^(?:[a-z][\w+.-]*:\/\/|~?\/|[A-Z]:\\)[!-~]*$/i;
/** Korean marks it in the verb, and a name's last dot is none. */
const SENTENCE_END =
  /(?:(?<!\b(?:Co|Corp|Inc|Ltd|[JS]r|\w\.\w))\p{Sentence_Terminal}|[세어아해나까]요|니[다까])["'”’)\]]?\s*$/u;
const LINES = /\S\s*\n\s*\S/;
/** Labels speak of nobody. */
const SPEAKS = /^(?:I|you) |\bplease\b| m[ey]\b/i;
export const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Laoo}\p{sc=Khmr}\p{sc=Mymr}\p{sc=Tibt}`;
const WITHOUT_SPACES = new RegExp(`[${UNSPACED}]`, 'u');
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

const isSentence = (text: string, { length }: string[]) =>
  (length >= 3 && SENTENCE_END.test(text)) || (length >= 4 && SPEAKS.test(text));

/** About a sentence or more. A name is mostly capitalised, so it may be longer. */
export function isProse(text: string): boolean {
  if (text.length > LONGEST_LABEL) return !LOCATION.test(text) && !text.split(',').every(isToken);
  const words = wordsIn(text);
  const plain = words.filter((word) => !CAPITALISED.test(word)).length;
  if (isSentence(text, words) || (LINES.test(text) && words.length >= (plain >= 2 ? 3 : 5))) return true;
  return words.length >= (plain >= 3 ? 5 : plain === 2 ? 6 : 8);
}

/** A job's title may be as long as a sentence, without being one. */
export function isTitle(text: string): boolean {
  if (text.length > LONGEST_LABEL) return false;
  const words = wordsIn(text);
  return words.length <= LONGEST_TITLE && !isSentence(text, words);
}

/** A model's tokens, or the pieces of a stream, carry the spaces between them. */
export const isProseInPieces = (items: unknown[]): boolean =>
  items.some((item) => typeof item === 'string' && /^ \S/.test(item)) &&
  isProse(items.filter((item) => typeof item === 'string').join(''));
