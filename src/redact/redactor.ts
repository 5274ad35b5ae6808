import type { Settings } from '../config/settings.js';
import type { Resource, Span } from '../model/span.js';
import type { Attributes, Json } from '../model/value.js';
import { MARKER } from './rule.js';
import { Scrubber } from './scrubber.js';
import { SpanRedaction } from './span-redaction.js';
import { ValueWalker } from './values.js';

/** Takes secrets out. `path` names the value, and the path of each part that was changed is added to `touched`. */
export interface Redactor {
  text(text: string): string;
  /** The value of a field of this name. */
  named(name: string, text: string): string;
  /** Leaves `value` as it is, and returns it where nothing had to change. */
  json(value: Json, path: string, touched: string[]): Json;
  /** In place. */
  attributes(attributes: Attributes, path: string, touched: string[]): void;
  /** In place, and only the first time. */
  resource(resource: Resource): void;
  /** In place: all of it but what is withheld. Content that the capture mode will not keep is dropped unread. */
  span(span: Span): void;
}

export function createRedactor({ redaction, capture }: Settings): Redactor {
  const scrubber = new Scrubber(redaction);
  const values = new ValueWalker(scrubber);
  const spans = new SpanRedaction(scrubber, values, capture.verbose ? 'verbose' : 'normal');
  return {
    text: (text) => scrubber.text(text),
    named: (name, text) => (scrubber.hidesField(name) ? MARKER : scrubber.text(text)),
    json: (value, path, touched) => values.json(value, path, touched),
    attributes: (attributes, path, touched) => values.attributes(attributes, path, touched),
    resource: (resource) => void spans.resource(resource),
    span: (span) => spans.redact(span),
  };
}
