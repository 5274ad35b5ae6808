import { assignments } from './assignments.js';
import { credentials } from './credentials.js';
import { isJsonText, scrubJsonText } from './json-text.js';
import { ownPattern } from './own-patterns.js';
import { cardNumbers, emailAddresses } from './personal-data.js';
import { remembering } from './remember.js';
import { type Finding, MARKER, patternRule, type Rule } from './rule.js';
import { createNameJudge, endingOf, NAME_ENDINGS, type Secrecy } from './sensitive-names.js';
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
const ESCAPE_HINT = String.raw`\\u00[2-7]|\\/`;

/** Markers count as findings, so that a finding which touches one joins it and never rewrites a part of it. */
const markers = patternRule('', /\[REDACTED\]/g);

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
  private readonly rules: { hint: RegExp; rule: Rule }[];
  private readonly anyHint: RegExp;

  constructor(private readonly further: FurtherRules = {}) {
    const { emails, cards, keys = [], patterns = [] } = further;
    this.secrecyOf = remembering(createNameJudge(keys));
    const rules = [
      ...tokenFormats,
      ...credentials,
      assignments([NAME_ENDINGS, ...keys.map(endingOf)].join('|'), this.secrecyOf),
      ...(emails ? [emailAddresses] : []),
      ...(cards ? [cardNumbers] : []),
      ...patterns.map(ownPattern),
    ];
    this.rules = rules.map((rule) => ({ hint: new RegExp(rule.hint, 'i'), rule }));
    this.anyHint = new RegExp([...rules.map((rule) => rule.hint), ESCAPE_HINT].join('|'), 'i');
  }

  /** Nothing tells how much of a text these need to see. */
  get hasOwnPatterns(): boolean {
    return Boolean(this.further.patterns?.length);
  }

  text(text: string, depth = 0): string {
    if (!this.anyHint.test(text)) return text;
    if (depth < DEEPEST_JSON && isJsonText(text)) {
      return scrubJsonText(text, {
        text: (inner) => this.text(inner, depth + 1),
        secrecyOf: this.secrecyOf,
        secrecyAfter: (item) => this.secrecyAfter(item),
        isSecretNumber: (digits) => this.isSecretNumber(digits),
      });
    }
    let current = text;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const next = this.onePass(current);
      if (next === current) return current;
      current = next;
    }
    return MARKER;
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

  private onePass(text: string): string {
    const found: Finding[] = [];
    for (const { hint, rule } of this.rules) if (hint.test(text)) rule.find(text, found);
    if (found.length === 0) return text;
    markers.find(text, found);
    return replaceFindings(text, found);
  }
}
