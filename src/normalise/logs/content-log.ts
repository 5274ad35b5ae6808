// GenAI content that is sent as log events, apart from the span that it belongs to.
import type { LoggedEvent, LogRecord } from '../../model/log-record.js';
import type { RunEvent } from '../../model/run-event.js';
import { blankSpan } from '../../model/span.js';
import { type Attributes, type JsonObject, type Value, valueToJson } from '../../model/value.js';
import { messagesIn } from '../content/messages.js';
import { joinPieces } from '../content/parts.js';
import { renderParts } from '../content/render.js';
import { countOf, objectOf, textOf } from '../events/fields.js';
import { compare } from '../events/order.js';
import type { Normaliser } from '../normaliser.js';
import { embeddedJson } from '../span-view.js';

const ROLES = ['system', 'user', 'assistant', 'tool'];
const MESSAGE = /^gen_ai\.(system|user|assistant|tool)\.message$/;

export interface Capture {
  verbose: boolean;
  normalise: Normaliser;
}

/** The dialects know how content is spelt and what the capture mode keeps of it, so they are shown it as a span's. */
function previewsOf({ resource, scope }: LogRecord, content: Attributes, { normalise }: Capture): JsonObject {
  const span = blankSpan(resource, scope);
  span.attributes = new Map([...content, ['gen_ai.operation.name', 'chat']]);
  normalise(span);
  return { input: span.input, output: span.output, finish_reason: span.finishReason };
}

function contentOf(type: string, record: LogRecord, capture: Capture): JsonObject {
  const body: Value = record.body ?? record.attributes.get('gen_ai.event.content') ?? null;
  const json = embeddedJson(body);
  const fields = typeof json === 'string' ? { content: json } : objectOf(json);
  const role = MESSAGE.exec(type)?.[1];
  if (role) {
    const parts = capture.verbose ? messagesIn({ ...fields, role }).flatMap((message) => message.parts) : [];
    return { role, input: renderParts(parts, true) || null };
  }
  if (type === 'gen_ai.choice') {
    const { message = fields, index, finish_reason } = fields;
    const said: JsonObject =
      typeof message === 'string'
        ? { content: message }
        : { tool_calls: fields.tool_calls ?? null, ...objectOf(message) };
    const parts = messagesIn({ ...said, role: 'assistant' }).flatMap((each) => each.parts);
    return {
      index: countOf(index),
      finish_reason: textOf(finish_reason),
      output: renderParts(joinPieces(parts), capture.verbose) || null,
    };
  }
  return previewsOf(record, new Map([...(body instanceof Map ? body : []), ...record.attributes]), capture);
}

/** Undefined for a record that is no GenAI event, or names no span. Its run is its trace. */
export function readContentLog(record: LogRecord, position: number, capture: Capture): LoggedEvent | undefined {
  const names = [record.eventName, valueToJson(record.attributes.get('event.name') ?? null)];
  const type = names.map(textOf).find((name) => name?.startsWith('gen_ai.'));
  if (!type || record.traceId === null || record.spanId === null) return undefined;
  // SDKs give all the messages of a call one time, so only their place in the request tells their order.
  const data = Object.entries({ ...contentOf(type, record, capture), position }).filter(([, value]) => value !== null);
  return { source: 'gen-ai', type, runId: record.traceId, data: Object.fromEntries(data) };
}

export interface SpanContent {
  input: string | null;
  output: string | null;
  finishReason: string | null;
  /** The previews that secrets were taken out of. */
  redactedFields: string[];
}

function inSpokenOrder(a: RunEvent, b: RunEvent): number {
  const rank = ({ data }: RunEvent) => ROLES.indexOf(String(data.role));
  const by = (key: string) => (countOf(a.data[key]) ?? 0) - (countOf(b.data[key]) ?? 0);
  const systemFirst = Number(rank(b) === 0) - Number(rank(a) === 0);
  return (
    by('index') ||
    compare(a.timeNs, b.timeNs) ||
    systemFirst ||
    by('position') ||
    rank(a) - rank(b) ||
    compare(a.id, b.id)
  );
}

/** What one span's events say together. */
export function joinContent(unordered: RunEvent[]): SpanContent {
  const events = unordered.toSorted(inSpokenOrder);
  // An SDK that follows both versions of the conventions sends everything twice.
  const holding = (key: string, isPiece: (event: RunEvent) => boolean) => {
    const all = events.filter((event) => textOf(event.data[key]));
    const whole = all.findLast((event) => !isPiece(event));
    return whole ? [whole] : all;
  };
  const inputs = holding('input', ({ type }) => MESSAGE.test(type));
  const outputs = holding('output', ({ type }) => type === 'gen_ai.choice');
  const isAlone = inputs.length === 1 && (inputs[0]?.data.role ?? 'user') === 'user';
  const touched = (field: string, sources: RunEvent[]) =>
    sources.some((event) => event.redactedFields.includes(`data.${field}`)) ? [`${field}_preview`] : [];
  return {
    input: inputs.map(({ data }) => (isAlone ? data.input : `${data.role}: ${data.input}`)).join('\n\n') || null,
    output: outputs.map(({ data }) => data.output).join('\n') || null,
    finishReason: textOf(events.find(({ data }) => data.finish_reason)?.data.finish_reason),
    redactedFields: [...touched('input', inputs), ...touched('output', outputs)],
  };
}
