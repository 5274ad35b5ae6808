import type { Resource, Scope, Span } from '../model/span.js';
import type { Attributes, Json } from '../model/value.js';
import { dialectsFor, type NormaliserOptions } from '../normalise/for-settings.js';
import { createRecogniser } from '../normalise/recognise.js';
import { ContentRule } from './content/rule.js';
import { SpanContent } from './content/span-content.js';
import { Pseudonyms } from './pseudonyms.js';
import { MARKER } from './rule.js';
import { Scrubber } from './scrubber.js';
import { SpanRedaction } from './span-redaction.js';
import { ValueWalker } from './values.js';

/**
 * Takes out secrets, and the content that the capture mode does not keep. `path` names a value, and the path of each
 * part that held a secret is added to `touched`.
 */
export interface Redactor {
  text(text: string): string;
  /** The value of a field of this name. */
  named(name: string, text: string): string;
  /** A user's id or a session's key, with its pseudonym in place of an address. Filters and erasure ask for this. */
  userId(id: string): string;
  /** Leaves `value` as it is, and returns it where nothing had to change. */
  json(value: Json, path: string, touched: string[]): Json;
  /** Secrets only, in place. */
  attributes(attributes: Attributes, path: string, touched: string[]): void;
  /** A resource or a scope as it is stored. The given one is not changed. */
  head<Given extends Resource | Scope>(head: Given): Given;
  /** In place, and also for a span that was stored before. Its content moves to `withheld`, which is not redacted. */
  span(span: Span): void;
  readonly content: SpanContent;
  readonly scrubber: Scrubber;
  readonly pseudonyms: Pseudonyms;
}

interface RedactorOptions extends NormaliserOptions {
  capture: { verbose: boolean; keep: string[] };
  redaction: { emails: boolean; cards: boolean; keys: string[]; patterns: string[] };
}

/** `pseudonymKey` is the database's own. */
export function createRedactor(settings: RedactorOptions, pseudonymKey: string): Redactor {
  const { redaction, capture } = settings;
  const mode = capture.verbose ? 'verbose' : 'normal';
  const scrubber = new Scrubber(redaction);
  const values = new ValueWalker(scrubber);
  const pseudonyms = new Pseudonyms(pseudonymKey, redaction.emails);
  const content = new SpanContent(new ContentRule(capture.keep), createRecogniser(dialectsFor(settings)), mode);
  const spans = new SpanRedaction({ scrubber, values, content, pseudonyms, mode });
  return {
    text: (text) => scrubber.text(text),
    named: (name, text) => (scrubber.hidesField(name) ? MARKER : scrubber.text(text)),
    userId: (id) => pseudonyms.ofAddresses(id),
    json: (value, path, touched) => values.json(value, path, touched),
    attributes: (attributes, path, touched) => values.attributes(attributes, path, touched),
    head: (head) => spans.head(head).kept,
    span: (span) => spans.redact(span),
    content,
    scrubber,
    pseudonyms,
  };
}
