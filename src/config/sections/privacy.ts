import { isUsablePattern } from '../../redact/own-patterns.js';
import { flag, listOf, NOT_EMPTY, section, text } from '../declare.js';

const pattern = text('A regular expression, as JavaScript writes them.', undefined, {
  pattern: { test: isUsablePattern },
  expected:
    'a valid regular expression that does not match empty text and runs in linear time ' +
    '(no backreference, lookaround or flag, and no count over 1000)',
});

export const privacySettings = {
  capture: section({
    verbose: flag('Keep up to 200 KB of each input and output, not just 500 characters of output.', false, {
      alsoEnv: ['SPANLEDGER_TRACE_VERBOSE', 'GOCLAW_TRACE_VERBOSE'],
    }),
    keep: listOf(
      'Keys whose text stays in normal mode, such as `order.note` or `acme.*`.',
      text('A key, in which `*` stands for anything.', undefined, { pattern: NOT_EMPTY, expected: 'a key' }),
    ),
  }),
  redaction: section({
    emails: flag('Also redact e-mail addresses. One that names a user or a session becomes a pseudonym.', false),
    cards: flag('Also redact payment card numbers.', false),
    keys: listOf(
      'Further names whose values are redacted, such as `ssn`.',
      text('How the name ends.', undefined, { pattern: /[A-Za-z]/, expected: 'a name with a letter in it' }),
    ),
    patterns: listOf('Regular expressions whose matches are redacted.', pattern),
  }),
};
