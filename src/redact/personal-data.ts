import { patternRule, type Rule, runStart, WORD_START } from './rule.js';

const DOMAIN = /(?:@|%40)(?:[\p{L}\p{N}-]{1,63}\.){1,8}\p{L}{2,24}/gu;
const MAILBOX_CHARACTER = /[\p{L}\p{N}._%+-]/u;

/** Searches from the `@`, as a search from each letter would take quadratic time. */
export const emailAddresses: Rule = {
  hints: ['@', '%40'],
  find(text, found) {
    let done = 0;
    for (const { index, 0: domain } of text.matchAll(DOMAIN)) {
      const start = runStart(MAILBOX_CHARACTER, text, index, done);
      done = index + domain.length;
      if (start < index) found.push({ start, end: done });
    }
  },
};

function passesLuhn(written: string): boolean {
  const digits = [...written.replace(/\D/g, '')].reverse().map(Number);
  const sum = digits.reduce((total, digit, place) => total + (place % 2 ? digit * 2 - (digit > 4 ? 9 : 0) : digit), 0);
  return sum % 10 === 0;
}

// No card starts with 1, as timestamps do. The edges keep clear of UUIDs and of decimals.
const CARD = String.raw`[2-6]\d{3}(?:\d{9,15}|(?:[ -]\d{4}){3}|[ -]\d{6}[ -]\d{4,5})`;

export const cardNumbers = patternRule(
  [...'23456'],
  new RegExp(String.raw`${WORD_START}(?<!\d\.|[\da-f]{4}-)${CARD}(?![A-Za-z0-9]|[.-]\d)`, 'g'),
  passesLuhn,
);
