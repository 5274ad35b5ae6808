// An error may quote, in plain words, the prompt or the arguments that its span was given.
import { IDENTITIES } from '../../model/dimensions.js';
import type { Span } from '../../model/span.js';
import { type Attributes, isJsonObject, type Json, type Value } from '../../model/value.js';
import { embeddedJson, parseEmbedded } from '../../normalise/span-view.js';
import type { CaptureMode } from '../capture.js';
import { noteField } from '../values.js';
import { WITHHELD } from './conversation.js';
import { UNSPACED } from './prose.js';
import type { ContentRule } from './rule.js';
import { noteWithheld } from './withheld-keys.js';

/** Fewer words in a row are the same by chance, unless they are all of a text. */
const RUN = 4;
const SHORTEST_TEXT = 3;
const DEEPEST = 32;

const LETTERS = String.raw`(?:(?![${UNSPACED}])[\p{L}\p{M}\p{N}_]){1,64}`;
/** An address or a path is one word. An escaped line break is none, and so is not part of the next. */
const WORD = new RegExp(
  String.raw`(?<!\\(?=[nrt]))(?:[${UNSPACED}]|${LETTERS}(?:(?:[./@-]|://)${LETTERS}){0,32})`,
  'gu',
);

function textsIn(json: Json, depth = 0): string[] {
  const parsed = typeof json === 'string' ? parseEmbedded(json) : json;
  if (typeof parsed === 'string') return [parsed];
  const inner = Array.isArray(parsed) ? parsed : isJsonObject(parsed) ? Object.values(parsed) : [];
  return depth < DEEPEST ? inner.flatMap((each) => textsIn(each, depth + 1)) : [];
}

/** The runs of words in `given` that one of `errors` may have. */
function runsIn(given: Json[], errors: string[]): Set<string> {
  const vocabulary = new Set(errors.flatMap((error) => error.match(WORD) ?? []));
  const runs = new Set<string>();
  for (const text of textsIn(given)) {
    const words = text.match(WORD) ?? [];
    const length = Math.max(SHORTEST_TEXT, Math.min(RUN, words.length));
    let known = 0;
    words.forEach((word, index) => {
      known = vocabulary.has(word) ? known + 1 : 0;
      if (known >= length) runs.add(words.slice(index + 1 - length, index + 1).join(' '));
    });
  }
  return runs;
}

/** Gives the function that takes out of any of `errors` what it quotes of `given`, if one can. */
export function unquoter(given: Json[], errors: string[]): ((error: string) => string) | undefined {
  const runs = runsIn(given, errors);
  if (runs.size === 0) return undefined;
  return (error) => {
    const words = Array.from(error.matchAll(WORD));
    let rest = '';
    let copied = 0;
    let quotedUpTo = -1;
    words.forEach((word, index) => {
      const run = words.slice(index, index + RUN).map(([text]) => text);
      const length = [RUN, SHORTEST_TEXT].find((each) => runs.has(run.slice(0, each).join(' ')));
      if (length && index > quotedUpTo) rest += error.slice(copied, word.index) + WITHHELD;
      if (length) quotedUpTo = Math.max(quotedUpTo, index + length);
      if (index < quotedUpTo) copied = word.index + word[0].length;
    });
    return rest + error.slice(copied);
  };
}

const ERROR = /err|exception|stack|traceback|fail|status/i;
/** A failed tool's result is often its error, word for word. */
const OUTCOME =
  /output|completion|response|result|choice|error|exception|stack|fail|status|reason|cause|detail|logfire/i;

interface Rules {
  rule: ContentRule;
  mode: CaptureMode;
  scrub(text: string): string;
}

/** What was withheld of its input goes from a span's errors too. */
export function withholdQuotes(span: Span, { rule, mode, scrub }: Rules): void {
  const { statusMessage, events, withheld } = span;
  // Its names stay in their columns, so an error may give them.
  const names: Value[] = IDENTITIES.map(({ field }) => span[field]);
  const inputOf = (sent: Attributes | undefined, kept: Attributes, name = '') =>
    Array.from(sent ?? []).flatMap(([key, value]) => {
      const isGiven = rule.wordingOf(key) !== 'reply' && !OUTCOME.test(name + key);
      return isGiven && kept.get(key) !== value && !names.includes(value) ? [embeddedJson(value)] : [];
    });
  const given = [
    span.input,
    inputOf(withheld?.attributes, span.attributes),
    events.map(({ attributes, name }, index) => inputOf(withheld?.events?.[index]?.attributes, attributes, name)),
  ];
  const errors = [span, ...events].flatMap(({ attributes }, index) =>
    Array.from(attributes).flatMap(([key, text]) =>
      typeof text === 'string' && ERROR.test(key) && rule.wordingOf(key) !== 'kept'
        ? { attributes, key, text, index }
        : [],
    ),
  );
  const cut = unquoter(given, [span.error ?? '', statusMessage, ...errors.map(({ text }) => text)]);
  if (!cut) return;
  // Secrets go first, since the words that are cut may be those that give one away.
  const unquote = (text: string, field: string) => {
    if (cut(text) === text) return text;
    const clean = scrub(text);
    if (clean !== text) noteField(span.redactedFields, field);
    return cut(clean);
  };
  span.error &&= unquote(span.error, 'error');
  span.statusMessage = unquote(statusMessage, 'status_message');
  const sent = new Map<string, Value>();
  const copies = events.map((event) => ({ ...event, attributes: new Map(event.attributes) }));
  for (const { attributes, key, text, index } of errors) {
    const rest = unquote(text, `${index ? `events[${index - 1}].` : ''}attributes.${scrub(key)}`);
    if (rest === text) continue;
    attributes.set(key, rest);
    if (index === 0) sent.set(key, text);
    if (mode === 'normal') noteWithheld(span.withheldKeys, [key]);
  }
  // What was kept before is nearer to what was sent.
  const attributes = new Map([...sent, ...(withheld?.attributes ?? [])]);
  span.withheld = { statusMessage, events: copies, ...withheld, attributes };
}
