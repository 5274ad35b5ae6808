import { remembering } from '../model/remember.js';
import { assignments } from './assignments.js';
import { credentials } from './credentials.js';
import { createHintSearch } from './hint-search.js';
import { isJsonText, scrubJsonText } from './json-text.js';
import { ownPatterns } from './own-patterns.js';
import { cardNumbers, emailAddresses } from './personal-data.js';
import { type Finding, MARKER, patternRule, type Rule } from './rule.js';
import { createNameJudge, lastWordOf, NAME_ENDINGS, type Secrecy } from './sensitive-names.js';
import { tokenFormats } from './token-formats.js';

/** The `redaction` settings. */
export interface FurtherRules {
  emails?: boolean;
  cards?: boolean;
  keys?: string[];
  patterns?: string[];
}

/** JSON inside a string inside JSON, and so on. Past this it is searched as plain text. */
const DEEPEST_JSON = 6;
/** Taking one secret out can bare another. A text that still changes after this many passes is dropped whole. */
const MOST_PASSES = 5;
/** JSON can spell any letter of a secret as an escape. */
const ESCAPE_HINTS = ['\\/', ...[...'234567'].map((digit) => `\\u00${digit}`)];

/** Markers count as findings, so that a finding which touches one joins it and never rewrites a part of it. */
const markers = patternRule([MARKER], /\[REDACTED\]/g);

function replaceFindings(text: string, found: Finding[]): string {
  let replaced = '';
  let copied = 0;
  for (const { start, end, quote = '' } of found.sort((one, other) => one.start - other.start)) {
    if (end <= start) continue;
    if (start >= copied) replaced += text.slice(copied, start) + quote + MARKER + quote;
    copied = Math.max(copied, end);
  }
  return replaced + text.slice(copied);
}

/** Takes the secrets out of one text. */
export class Scrubber {
  readonly secrecyOf: (name: string) => Secrecy;
  private readonly rules: Rule[];
  private readonly hintsIn: (text: string) => number;

  constructor(private readonly further: FurtherRules = {}) {
    const { emails, cards, keys = [], patterns = [] } = further;
    this.secrecyOf = remembering(createNameJudge(keys));
    this.rules = [
      ...tokenFormats,
      ...credentials,
      assignments([...NAME_ENDINGS, ...keys.map(lastWordOf)], this.secrecyOf),
      ...(emails ? [emailAddresses] : []),
      ...(cards ? [cardNumbers] : []),
      ownPatterns(patterns),
    ];
    this.hintsIn = createHintSearch([...this.rules.map((rule) => rule.hints), ESCAPE_HINTS]);
  }

  /** Nothing tells how much of a text these need to see. */
  get hasOwnPatterns(): boolean {
    return Boolean(this.further.patterns?.length);
  }

  /** These may name a label, or an attribute that one is read from. No built-in name does. */
  get hasOwnKeys(): boolean {
    return Boolean(this.further.keys?.length);
  }

  /** For the names of our own fields. */
  hidesField(name: string): boolean {
    return this.hasOwnKeys && this.secrecyOf(name) !== 'none';
  }

  text(text: string, depth = 0): string {
    const hinted = this.hintsIn(text);
    return hinted === 0 ? text : this.hintedText(text, hinted, depth);
  }

  /** Where the secrets in a plain text lie. */
  secretsIn(text: string, hinted = this.hintsIn(text)): Finding[] {
    const found: Finding[] = [];
    this.rules.forEach((rule, index) => {
      if (hinted & (1 << index)) rule.find(text, found);
    });
    return found;
  }

  /** What an item of a list says of the next, as `--password` does among a command's arguments. */
  secrecyAfter(item: unknown): Secrecy {
    return typeof item === 'string' && /^--[\w-]{1,64}$/.test(item) ? this.secrecyOf(item) : 'none';
  }

  isSecretNumber(number: string | number | bigint): boolean {
    if (!this.further.cards) return false;
    const found: Finding[] = [];
    cardNumbers.find(String(number), found);
    return found.length > 0;
  }

  private hintedText(text: string, firstHinted: number, depth: number): string {
    if (depth < DEEPEST_JSON && isJsonText(text)) return scrubJsonText(text, this, depth);
    let current = text;
    let hinted = firstHinted;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const next = this.onePass(current, hinted);
      if (next === current) return current;
      current = next;
      hinted = this.hintsIn(current);
    }
    return MARKER;
  }

  private onePass(text: string, hinted: number): string {
    const found = this.secretsIn(text, hinted);
    if (found.length === 0) return text;
    markers.find(text, found);
    return replaceFindings(text, found);
  }
}
