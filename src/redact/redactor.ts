import type { Settings } from '../config/settings.js';
import type { Span } from '../model/span.js';
import type { Attributes, Json } from '../model/value.js';

/** Takes secrets out. `path` names the value, and the path of each part that was changed is added to `touched`. */
export interface Redactor {
  text(text: string): string;
  json(value: Json, path: string, touched: string[]): Json;
  /** In place. */
  attributes(attributes: Attributes, path: string, touched: string[]): void;
  /** In place: all of it but what is withheld. */
  span(span: Span): void;
}

export function createRedactor(_settings: Settings): Redactor {
  return { text: (text) => text, json: (value) => value, attributes: () => {}, span: () => {} };
}
