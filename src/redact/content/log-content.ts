// Applies the rule for content to a log record or a metric that is forwarded.
import { blankSpan, type Resource, type Scope } from '../../model/span.js';
import { cutToCharacters } from '../../model/text.js';
import { PREVIEW_CHARACTERS } from '../../model/trace.js';
import { type Attributes, type Value, valueToJson } from '../../model/value.js';
import { isFromCodingAgent } from '../../normalise/logs/agent-log.js';
import { asText, parseEmbedded } from '../../normalise/span-view.js';
import type { MessageTree } from '../../wire/message-tree.js';
import { wordingInCodingAgentEvent, wordingInEvent } from './event-context.js';
import type { ContentRule, Context } from './rule.js';
import type { SpanContent } from './span-content.js';

/** Fields of a LogRecord. */
const BODY = 5;
const ATTRIBUTES = 6;
const EVENT_NAME = 12;

/** Some loggers name each line after its place in the source. That does not make it an event. */
const EVENT = /^[a-z][\w.:-]*$/;
/** Spring AI writes prompts and answers as plain log lines, from these classes. */
const CONTENT_LOGGER = /(PromptContent|Completion)ObservationHandler$/;

export interface LogOrigin {
  resource: Resource;
  scope: Scope;
}

function preview(value: Value): string {
  return cutToCharacters(typeof value === 'string' ? value : JSON.stringify(valueToJson(value)), PREVIEW_CHARACTERS);
}

function limited(sent: Attributes, rule: ContentRule, context: Context, asPreview: boolean): Attributes {
  const attributes = new Map(sent);
  const taken = rule.take(attributes, context);
  if (asPreview) for (const [key, value] of taken ?? []) attributes.set(key, preview(value));
  return attributes;
}

function bodyContext(body: Value, event: string | undefined, { scope }: LogOrigin): Context {
  const isLine = event === undefined && typeof body === 'string' && parseEmbedded(body) === body;
  const inEvent = wordingInEvent(event ?? '', event === undefined);
  return {
    wordingOf(path, own) {
      if (event?.startsWith('gen_ai.') || CONTENT_LOGGER.test(scope.name)) return 'arguments';
      if (path !== 'body') return inEvent(path.slice('body.'.length), own);
      if (isLine) return 'harmless';
      // A text is the event's message, and fields are judged one by one.
      const asMessage = typeof body === 'string' && parseEmbedded(body) === body && inEvent('message', 'speech');
      return asMessage === 'harmless' || (asMessage === 'content' && body !== event) ? asMessage : 'unknown';
    },
  };
}

/** A redacted log record with its content taken out, or with `asPreview` cut short. */
export function limitLog(
  record: MessageTree,
  origin: LogOrigin,
  content: SpanContent,
  asPreview: boolean,
): MessageTree {
  const sent = record.attributes.get(ATTRIBUTES) ?? new Map<string, Value>();
  const event = [sent.get('event.name'), record.texts.get(EVENT_NAME)]
    .map(asText)
    .find((name) => name && EVENT.test(name));
  const asSpan = { ...blankSpan(origin.resource, origin.scope), name: event ?? '', attributes: sent };
  const marks = content.recognise(asSpan);
  const inEvent = wordingInEvent(event ?? '', event === undefined);
  const isAgents = event !== undefined && isFromCodingAgent(asSpan);
  const context: Context = {
    wordingOf(key, own, isInner) {
      if (!isInner && marks.holdingOf(key) !== 'metadata') return 'arguments';
      // One word of a model's answer is still its answer.
      if (event !== undefined && own === 'reply') return 'content';
      return isAgents ? wordingInCodingAgentEvent(key, own, isInner) : inEvent(key, own);
    },
  };

  const values = new Map(record.values);
  const body = values.get(BODY);
  if (body !== undefined) {
    const rest = limited(new Map([['body', body]]), content.rule, bodyContext(body, event, origin), asPreview).get(
      'body',
    );
    if (rest === undefined) values.delete(BODY);
    else values.set(BODY, rest);
  }
  return { ...record, values, attributes: new Map([[ATTRIBUTES, limited(sent, content.rule, context, asPreview)]]) };
}

/** A redacted metric with the content taken out of its points' attributes. */
export function limitMetric(tree: MessageTree, rule: ContentRule): MessageTree {
  return {
    ...tree,
    attributes: new Map(Array.from(tree.attributes, ([field, sent]) => [field, limited(sent, rule, {}, false)])),
    children: tree.children.map(([field, child]) => [field, limitMetric(child, rule)]),
  };
}
