import { endOfQuoted, findStringsWithin } from './quoted.js';
import { type Finding, MARKER, nextMatch, type Rule, runStart } from './rule.js';
import type { Secrecy } from './sensitive-names.js';

/** A sensitive name in text, and how it is joined to the value that starts at `start`. */
interface Assignment {
  name: string;
  secrecy: Secrecy;
  /** What closes the name, if it is in quotes. */
  quote: string | undefined;
  separator: string;
  inQuery: boolean;
  start: number;
}

const NAME_CHARACTER = /[\w.-]/;
const LONGEST_NAME = 64;
/** Sensitive in a URL's query only. */
const QUERY_ENDINGS = ['sig', 'signature', 'auth'];
const SECRET_PARAMETER = /^(?:key|sig|auth|pass|[\w-]*signature)$/i;

const QUOTE = String.raw`\\{0,15}["']`;
/** As in `{"name": "Cookie", "value": "…"}`. */
const VALUE_LABEL = String.raw`,\s{0,40}${QUOTE}value${QUOTE}`;
/** A comma joins only a pair, such as `('cookie', '…')`. */
const SEPARATOR = String.raw`=>|:=|=(?!=)|:(?!:)|,(?<=\(b?["'][\w-]{1,64}["'],)(?= ?b?["'])`;
const JOINT = String.raw`(?:(${QUOTE})(?:${VALUE_LABEL})?)?\]?[ \t]{0,40}(${SEPARATOR})[ \t]{0,40}`;

const AFTER_A_NAME = [...`\\"' :=]`, ...[...'0123456789'].flatMap((digit) => [digit, `_${digit}`])];

const OPENING_QUOTE = /(?:[bru]|SecretStr\()?(\\{0,15}["'`])/y;
const AFTER_A_STRING = /^(?:[,)}\]\s]|$)/;
const SCHEME = /(?:bearer|basic|token|bot|api-?key|key|negotiate|ntlm)[ \t]{1,8}/iy;
const SCHEME_WITH_FIELDS = /^(?:digest|oauth|aws4-|signature|sharedkey|sharedaccess)/i;
/** A header's fields may have quoted values. Any other quote closes the string that the header stands in. */
const END_OF_HEADER = /=\\{0,15}"[^"\s]{1,2048}"(?=[;,\s"'\\]|$)|([\r\n]|\\{1,15}[nr]|\\{0,15}["'`](?!\w))/g;
const END_OF_PARAMETER = /[\s"'`<>&#\\)]/g;
const END_OF_WORD = /[\s`]|<\/|\\{1,15}[nr]|\\{0,15}["'](?!\w)|[&;,][\w.-]{1,64}=|[,;)\]}]{1,4}(?![^\s"'\\])/g;
const END_OF_LITERAL = /[\s,)\]}\\"']/g;
const NO_VALUE = /^(?:null|none|nil|undefined|true|false)$/i;
const NUMBER = /^-?\d[\d.]*$/;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** As in "invalid token: expired". */
function isProse({ name, secrecy, separator }: Assignment, value: string): boolean {
  const plainName = secrecy === 'text' && separator === ':' && /^[A-Za-z][a-z.]*$/.test(name);
  return plainName && value.length < 16 && !(value.length >= 6 && /\d/.test(value));
}

function endOfHeader(text: string, from: number): number {
  let match = matchAt(END_OF_HEADER, text, from);
  while (match && !match[1]) match = END_OF_HEADER.exec(text);
  return match?.index ?? text.length;
}

function endOfBare(text: string, from: number, { name, quote, inQuery, separator, start }: Assignment): number {
  if (inQuery) return nextMatch(END_OF_PARAMETER, text, from);
  if (quote) return nextMatch(END_OF_LITERAL, text, from);
  const hasFields = /cookie$/i.test(name) ? separator === ':' : SCHEME_WITH_FIELDS.test(text.slice(start, start + 12));
  const isHeader = hasFields && /(?:cookie|authorization)$/i.test(name);
  return isHeader ? endOfHeader(text, from) : nextMatch(END_OF_WORD, text, from);
}

function findBare(text: string, assignment: Assignment, found: Finding[]): number {
  const { secrecy, quote } = assignment;
  const start = assignment.start + (matchAt(SCHEME, text, assignment.start)?.[0].length ?? 0);
  const end = endOfBare(text, text.startsWith(MARKER, start) ? start + MARKER.length : start, assignment);
  const value = text.slice(start, end);
  const isCount = secrecy === 'text' && NUMBER.test(value) && (quote !== undefined || value.length < 8);
  if (!isCount && !NO_VALUE.test(value) && !isProse(assignment, value)) {
    found.push({ start, end, quote: NUMBER.test(value) ? quote : undefined });
  }
  return end;
}

/** Finds the secret in a value, and returns where the value ends. */
function findValue(text: string, assignment: Assignment, found: Finding[]): number {
  const { start, quote } = assignment;
  const opening = matchAt(OPENING_QUOTE, text, start);
  if (opening?.[1]) {
    const inside = start + opening[0].length;
    // As in input("Password: "), where the quote closes a string.
    if (!quote && AFTER_A_STRING.test(text.charAt(inside))) return inside;
    const end = endOfQuoted(text, inside, opening[1]);
    found.push({ start: inside, end });
    return end;
  }
  const isStructure = /^[[{(][\s[{(]*(?:\\*["']|[\]})])/.test(text.slice(start, start + 80));
  return isStructure ? findStringsWithin(text, start, found) : findBare(text, assignment, found);
}

/** Values given to sensitive names: in shells, headers, queries, flags, YAML, code, and JSON that does not parse. */
export function assignments(nameEndings: string[], secrecyOf: (name: string) => Secrecy): Rule {
  const endings = [...nameEndings, ...QUERY_ENDINGS];
  const pattern = new RegExp(`((?:${endings.join('|')})(?:_?\\d{1,3})?)(?:${JOINT}| (?![\\s-]))`, 'gi');
  return {
    hints: endings.flatMap((ending) => AFTER_A_NAME.map((after) => ending + after)),
    find(text, found) {
      pattern.lastIndex = 0;
      for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
        const [, lastWord = '', quote, separator = ' '] = match;
        const nameStart = runStart(NAME_CHARACTER, text, match.index, match.index - LONGEST_NAME);
        const name = text.slice(nameStart, match.index + lastWord.length);
        if (separator === ' ' && !name.startsWith('--')) continue;
        const inQuery = separator === '=' && /[?&]/.test(text.charAt(nameStart - 1));
        const isSecretHere = inQuery ? SECRET_PARAMETER.test(name) : name === 'KEY' && separator === '=';
        const secrecy = isSecretHere ? 'all' : secrecyOf(name);
        if (secrecy === 'none') continue;
        const start = pattern.lastIndex;
        pattern.lastIndex = findValue(text, { name, secrecy, quote, separator, inQuery, start }, found);
      }
    },
  };
}
