import { toSpanId } from '../model/ids.js';
import type { RunEvent } from '../model/run-event.js';
import { cutToCharacters, storableText } from '../model/text.js';
import { PREVIEW_CHARACTERS } from '../model/trace.js';
import { isJsonObject, type Json, type JsonObject } from '../model/value.js';
import { type CaptureMode, label, outputPreview } from './capture.js';
import type { Redactor } from './redactor.js';

// Senders name their fields freely, so content is told by the last word of its key.
const endingIn = (words: string) => new RegExp(`(^|_)(${words})(_(delta|text|preview|body|json|content|raw))?$`);
const INPUT = endingIn(
  'prompts?|messages|history|system|instructions?|intent|task|query|question|inputs?|arguments?|args|kwargs|params|' +
    'parameters|command|cmd|request|partial_json|user_message|system_message|user_text|user_content',
);
const OUTPUT = endingIn('outputs?|results?|response|content|block|choices|candidates|completion|stdout|stderr');
/** Holds what the model was given if the event is about that, and otherwise what it answered. */
const EITHER = /^(raw|payload|body|content|contents|text|message|delta|parts|context|tools)$/;
const ABOUT_INPUT =
  /(request|config|submit|prompt|input|input_provided|steer\w*|artifact:write|tool:pre)(:debug|:raw)?$|^user|^tool\.call/;
/** Says how a call ended, so it stays however long the output beside it is. */
const OUTCOME = /^(id|type|model|status|success|is_error|error|usage|stop_reason|finish_reason)$/;

const snakeCase = (key: string) => key.replace(/(?<=[a-z])(?=[A-Z])|[.\- ]/g, '_').toLowerCase();

function holdsInput({ role, block_type }: JsonObject): boolean {
  return role === 'user' || role === 'system' || role === 'developer' || block_type === 'tool_use';
}

function withoutInputs(value: Json, aboutInput: boolean): Json {
  if (Array.isArray(value)) return value.map((item) => withoutInputs(item, aboutInput));
  if (!isJsonObject(value)) return value;
  const isInput = aboutInput || holdsInput(value);
  const kept: [string, Json][] = [];
  for (const [key, inner] of Object.entries(value)) {
    const name = snakeCase(key);
    const isContent = typeof inner === 'string' || (typeof inner === 'object' && inner !== null);
    // Unparsed wire text can hold anything, tool arguments too.
    const isUnreadable = name === 'raw' && typeof inner === 'string';
    if (!isContent || !(INPUT.test(name) || isUnreadable || (isInput && EITHER.test(name)))) {
      kept.push([key, withoutInputs(inner, aboutInput && name !== 'error')]);
    } else if (isJsonObject(inner)) {
      const { model } = isJsonObject(inner.request) ? inner.request : inner;
      if (typeof model === 'string' && /^(raw|payload|request)$/.test(name)) kept.push([key, { model }]);
    }
  }
  return Object.fromEntries(kept);
}

/** Cuts the texts of a structured output to one preview's length between them. */
function withinBudget(value: Json, budget: { left: number }): Json {
  if (typeof value === 'string') {
    const text = cutToCharacters(value, Math.max(budget.left, 0));
    budget.left -= text.length + 1;
    return text;
  }
  budget.left -= Number(typeof value !== 'object');
  if (Array.isArray(value)) return value.flatMap((item) => (budget.left > 0 ? [withinBudget(item, budget)] : []));
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, inner]) => {
      if (OUTCOME.test(key)) return [[key, inner]];
      return budget.left > 0 ? [[key, withinBudget(inner, budget)]] : [];
    }),
  );
}

function cut(value: Json, mode: CaptureMode): Json {
  if (typeof value === 'string') return storableText(outputPreview(value, mode) ?? '');
  if (Array.isArray(value)) return value.map((item) => cut(item, mode));
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => {
      const isOutput = mode === 'normal' && typeof inner === 'object' && OUTPUT.test(snakeCase(key));
      return [storableText(key), cut(isOutput ? withinBudget(inner, { left: PREVIEW_CHARACTERS }) : inner, mode)];
    }),
  );
}

/** An id as it is stored. Ids that redacting or cutting would make equal stay apart. */
export function protectId(id: string, redactor: Redactor): string {
  const storable = storableText(id);
  const safe = label(redactor.text(storable)) ?? '';
  return safe === storable ? safe : `${cutToCharacters(safe, 200)}~${toSpanId(id)}`;
}

/** The event as it may be stored and shown. Secrets go before the cut, which could leave half of one unrecognised. */
export function protectEvent(event: RunEvent, stages: { redactor: Redactor; capture: CaptureMode }): RunEvent {
  const { redactor, capture } = stages;
  const name = (text: string | null) => text && protectId(text, redactor);
  const redactedFields = [...event.redactedFields];
  const captured = capture === 'normal' ? withoutInputs(event.data, ABOUT_INPUT.test(event.type)) : event.data;
  const data = cut(redactor.json(captured, 'data', redactedFields), capture);
  return {
    ...event,
    runId: protectId(event.runId, redactor),
    type: protectId(event.type, redactor),
    turnId: name(event.turnId),
    spanId: name(event.spanId),
    parentSpanId: name(event.parentSpanId),
    toolName: name(event.toolName),
    errorClass: name(event.errorClass),
    data: isJsonObject(data) ? data : {},
    redactedFields: redactedFields.map(storableText),
  };
}
