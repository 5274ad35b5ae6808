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

export type Redactor = ReturnType<typeof createRedactor>;

interface RedactorOptions extends NormaliserOptions {
  capture: { verbose: boolean; keep: string[] };
  redaction: { emails: boolean; cards: boolean; keys: string[]; patterns: string[] };
}

/**
 * Takes out secrets, and the content that the capture mode does not keep. `path` names a value, and the path of each
 * part that held a secret is added to `touched`. `pseudonymKey` is the database's own.
 */
export function createRedactor(settings: RedactorOptions, pseudonymKey: string) {
  const { redaction, capture } = settings;
  const mode = capture.verbose ? 'verbose' : 'normal';
  const scrubber = new Scrubber(redaction);
  const values = new ValueWalker(scrubber);
  const pseudonyms = new Pseudonyms(pseudonymKey, redaction.emails);
  const content = new SpanContent(
    new ContentRule(capture.keep),
    createRecogniser(dialectsFor(settings)),
    mode,
    (text) => scrubber.text(text),
  );
  const spans = new SpanRedaction(scrubber, values, content, pseudonyms, mode);
  return {
    text: (text: string) => scrubber.text(text),
    /** The value of a field of this name. */
    named: (name: string, text: string) => (scrubber.hidesField(name) ? MARKER : scrubber.text(text)),
    /** A user's id or a session's key, with its pseudonym in place of an address. Filters and erasure ask for this. */
    userId: (id: string) => pseudonyms.ofAddresses(id),
    /** Leaves `value` as it is, and returns it where nothing had to change. */
    json: (value: Json, path: string, touched: string[]) => values.json(value, path, touched),
    /** Secrets only, in place. */
    attributes: (attributes: Attributes, path: string, touched: string[]) =>
      values.attributes(attributes, path, touched),
    /** A resource or a scope as it is stored. The given one is not changed. */
    head: <Given extends Resource | Scope>(head: Given): Given => spans.head(head).kept,
    /** In place, and also for a span that was stored before. Its content moves to `withheld`, which is not redacted. */
    span: (span: Span) => spans.redact(span),
    content,
    scrubber,
    pseudonyms,
  };
}
