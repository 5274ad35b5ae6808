import type { RunEvent } from '../model/run-event.js';
import { cutToCharacters, storableText } from '../model/text.js';
import { PREVIEW_CHARACTERS } from '../model/trace.js';
import { isJsonObject, type Json } from '../model/value.js';
import { type CaptureMode, outputPreview } from './capture.js';
import { withholdFromEvent } from './content/event-content.js';
import type { ContentRule } from './content/rule.js';
import type { Redactor } from './redactor.js';
import { protectId, withPseudonyms } from './run-ids.js';

const OUTPUT =
  /(^|_)(outputs?|results?|response|content|block|choices|candidates|completion|stdout|stderr)(_(delta|text|preview|body|json|content|raw))?$/;
/** Says how a call ended, so it stays however long the output beside it is. */
const OUTCOME = /^(id|type|model|status|success|is_error|error|usage|stop_reason|finish_reason)$/;

const snakeCase = (key: string) => key.replace(/(?<=[a-z])(?=[A-Z])|[.\- ]/g, '_').toLowerCase();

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

/** An event's data as the capture mode keeps it, were there no secrets. */
export function capturedData(event: RunEvent, rule: ContentRule, mode: CaptureMode): Json {
  return cut((mode === 'normal' ? withholdFromEvent(event, rule) : event).data, mode);
}

/** The event as it may be stored and shown. Secrets go before the cut, which could leave half of one unrecognised. */
export function protectEvent(sent: RunEvent, stages: { redactor: Redactor; capture: CaptureMode }): RunEvent {
  const { redactor, capture } = stages;
  const event = withPseudonyms(sent, redactor);
  const name = (field: string, text: string | null) => text && protectId(text, redactor, field);
  const redactedFields = [...event.redactedFields];
  const captured = capture === 'normal' ? withholdFromEvent(event, redactor.content.rule) : event;
  const data = cut(redactor.json(captured.data, 'data', redactedFields), capture);
  return {
    ...event,
    runId: protectId(event.runId, redactor),
    type: protectId(event.type, redactor),
    turnId: name('turn_id', event.turnId),
    spanId: event.source === 'gen-ai' ? event.spanId : name('span_id', event.spanId),
    parentSpanId: name('parent_span_id', event.parentSpanId),
    toolName: name('tool_name', event.toolName),
    errorClass: name('error_class', event.errorClass),
    data: isJsonObject(data) ? data : {},
    redactedFields: redactedFields.map(storableText),
    withheldKeys: captured.withheldKeys.map((key) => storableText(redactor.text(key))),
  };
}
