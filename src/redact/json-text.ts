import { endOfQuoted, isFollowedByColon } from './quoted.js';
import { MARKER } from './rule.js';
import { inherit, type Secrecy } from './sensitive-names.js';

export interface JsonScrubbing {
  text(text: string, depth: number): string;
  secrecyOf(name: string): Secrecy;
  secrecyAfter(item: string): Secrecy;
  isSecretNumber(digits: string): boolean;
}

export function isJsonText(text: string): boolean {
  if (!/^\s*[[{"]/.test(text) || !/[\]}"]/.test(text.trimEnd().slice(-1))) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Scrubs each string of a valid JSON text as what it spells. The layout stays, and so do the digits of numbers. */
export function scrubJsonText(json: string, scrubbing: JsonScrubbing, depth: number): string {
  const marks = /["[\]{}]|-?\d[\d.eE+-]*/g;
  const enclosing: Secrecy[] = [];
  let secrecy: Secrecy = 'none';
  let scrubbed = '';
  let copied = 0;
  let lastKey = '';
  let lastValue = '';
  for (let match = marks.exec(json); match; match = marks.exec(json)) {
    const [mark] = match;
    let replacement: string | undefined;
    if (mark === '[' || mark === '{') enclosing.push(secrecy);
    else if (mark === ']' || mark === '}') {
      enclosing.pop();
      secrecy = enclosing.at(-1) ?? 'none';
    } else if (mark === '"') {
      marks.lastIndex = endOfQuoted(json, marks.lastIndex, mark) + 1;
      const literal = json.slice(match.index, marks.lastIndex);
      const text = literal.includes('\\') ? (JSON.parse(literal) as string) : literal.slice(1, -1);
      const isKey = isFollowedByColon(json, marks.lastIndex);
      if (isKey) {
        // As in {"name": "Cookie", "value": "…"}.
        const isLabelled = text === 'value' && (lastKey === 'name' || lastKey === 'key');
        secrecy = inherit(enclosing.at(-1) ?? 'none', scrubbing.secrecyOf(isLabelled ? lastValue : text));
        lastKey = text;
      }
      const isSecret = !isKey && text !== '' && inherit(secrecy, scrubbing.secrecyAfter(lastValue)) !== 'none';
      const clean = isSecret ? MARKER : scrubbing.text(text, depth + 1);
      lastValue = isKey ? '' : text;
      if (clean !== text) replacement = clean;
    } else if (secrecy === 'all' || scrubbing.isSecretNumber(mark)) replacement = MARKER;
    if (replacement === undefined) continue;
    scrubbed += json.slice(copied, match.index) + JSON.stringify(replacement);
    copied = marks.lastIndex;
  }
  return scrubbed + json.slice(copied);
}
