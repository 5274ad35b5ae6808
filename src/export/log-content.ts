import { blankSpan, type Resource, type Scope } from '../model/span.js';
import { cutToCharacters } from '../model/text.js';
import { PREVIEW_CHARACTERS } from '../model/trace.js';
import { type Attributes, type Value, valueToJson } from '../model/value.js';
import type { Normaliser } from '../normalise/normaliser.js';
import type { MessageTree } from '../wire/message-tree.js';
import { copyAttributes } from './redacted-copy.js';

/** Fields of a LogRecord. */
const BODY = 5;
const ATTRIBUTES = 6;
const EVENT_NAME = 12;

/** What coding agents call content in their log events. On a record that is no event, these names are too plain. */
const EVENT_CONTENT = new Set([
  'prompt',
  'user_prompt',
  'response',
  'request_text',
  'response_text',
  'body',
  'content',
  'arguments',
  'function_args',
  'output',
  'tool_input',
  'tool_parameters',
  'tool_result',
  'full_command',
]);
/** Spring AI writes prompts and answers as plain log lines, from these classes. */
const CONTENT_LOGGER = /(PromptContent|Completion)ObservationHandler$/;

export interface LogOrigin {
  resource: Resource;
  scope: Scope;
}

/** The dialects know which attributes are content, so they are shown the record as a span. */
function keptByDialects(attributes: Attributes, { resource, scope }: LogOrigin, normalise: Normaliser): Attributes {
  const span = blankSpan(resource, scope);
  span.attributes = copyAttributes(attributes);
  normalise(span);
  return span.attributes;
}

function preview(value: Value): string {
  return cutToCharacters(typeof value === 'string' ? value : JSON.stringify(valueToJson(value)), PREVIEW_CHARACTERS);
}

/** A redacted log record with its content taken out, or with `asPreview` cut short. */
export function limitLogContent(
  record: MessageTree,
  origin: LogOrigin,
  normalise: Normaliser,
  asPreview: boolean,
): MessageTree {
  const attributes = new Map(record.attributes.get(ATTRIBUTES));
  const values = new Map(record.values);
  const event = String(record.texts.get(EVENT_NAME) || attributes.get('event.name') || '');
  function limit<Key>(holder: Map<Key, Value>, key: Key): void {
    if (asPreview && holder.has(key)) holder.set(key, preview(holder.get(key) ?? null));
    else holder.delete(key);
  }

  const kept = keptByDialects(attributes, origin, normalise);
  for (const key of attributes.keys()) {
    if (!kept.has(key) || (event && EVENT_CONTENT.has(key))) limit(attributes, key);
  }
  if (event.startsWith('gen_ai.') || CONTENT_LOGGER.test(origin.scope.name)) limit(values, BODY);
  return { ...record, values, attributes: new Map([[ATTRIBUTES, attributes]]) };
}
