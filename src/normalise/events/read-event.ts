import { hashHex, toTraceId } from '../../model/ids.js';
import { type EventSource, type RunEvent, VISIBILITIES } from '../../model/run-event.js';
import { parseTime } from '../../model/time.js';
import { isJsonObject, type Json, type JsonObject } from '../../model/value.js';
import { pastLimit, type WireLimits } from '../../wire/limits.js';
import { countOf, objectOf, textOf } from './fields.js';

export type EventReading = { event: RunEvent } | { ignored: true } | { problem: string };

export const MAX_TIME_NS = 2n ** 64n - 1n;
/** Fields that a RunEvent holds by name. */
const ENVELOPE = new Set([
  'event',
  'ts',
  'schema',
  'data',
  'seq',
  'visibility',
  'turn_id',
  'span_id',
  'parent_span_id',
]);

/** The same text for the same value, however its keys were ordered. */
function canonical(value: Json | undefined): string {
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  if (!isJsonObject(value)) return JSON.stringify(value);
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonical(value[key])}`)}}`;
}

/** An id for an event that has none, from all that it says. */
export const contentId = (value: Json): string => hashHex(canonical(value), 32);

function isDeeperThan(value: Json, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth < 0 || Object.values(value).some((inner) => isDeeperThan(inner, depth - 1));
}

/** A number is seconds, or milli-, micro- or nanoseconds, since 1970: its size tells which. */
function timeOf(value: Json | undefined): bigint | undefined {
  if (typeof value === 'string') return parseTime(value);
  if (typeof value !== 'number' || !Number.isFinite(value)) return undefined;
  const toMicroseconds = value < 1e11 ? 1e6 : value < 1e14 ? 1e3 : value < 1e17 ? 1 : 1e-3;
  return value < 0 ? undefined : BigInt(Math.round(value * toMicroseconds)) * 1000n;
}

function nameOf({ event, type }: JsonObject): string | null {
  const isPath = Array.isArray(event) && event.every((part) => typeof part === 'string');
  return textOf(isPath ? event.join('.') : event) ?? textOf(type);
}

interface Form {
  source: EventSource;
  runId: string | null;
  /** Where the run should have been named. */
  runField: string;
  data: JsonObject;
}

function flatten(line: JsonObject, ...without: string[]): JsonObject {
  const inner = line.data ?? line.data_json;
  const outer = Object.entries(line).filter(([key]) => !ENVELOPE.has(key) && !without.includes(key));
  return { ...Object.fromEntries(outer), ...(isJsonObject(inner) || inner == null ? inner : { value: inner }) };
}

function formOf(line: JsonObject, type: string): Form {
  if (type.startsWith('cantrip.') && line.session_id === undefined) {
    const data = { ...objectOf(line.metadata), ...objectOf(line.measurements) };
    return { source: 'cantrip', runId: textOf(data.trace_id), runField: 'metadata.trace_id', data };
  }
  if (line.run_id !== undefined && (line.event === undefined || line.session_id === undefined)) {
    const data = flatten(line, 'type', 'run_id', 'event_id', 'data_json', 'tool_name', 'error_class');
    return {
      source: line.type === undefined ? 'other' : 'arkloop',
      runId: textOf(line.run_id),
      runField: 'run_id',
      data,
    };
  }
  const data = flatten(line, 'session_id');
  // Amplifier's first logs print the whole event again as the message, prompt and all.
  if (textOf(data.message)?.startsWith("{'ts': ")) delete data.message;
  const runId = textOf(line.session_id) ?? textOf(data.session_id);
  return { source: 'amplifier', runId, runField: line.event ? 'session_id' : 'run_id', data };
}

/** Reads one JSON value as an event of Amplifier, Arkloop or Cantrip, telling which by its fields. */
export function readEvent(line: Json, limits: WireLimits): EventReading {
  if (!isJsonObject(line)) return { problem: 'An event must be a JSON object.' };
  const type = nameOf(line);
  if (type === null && line.event == null && (line.schema || line.lvl)) return { ignored: true };
  if (type === null) return { problem: 'The event has no name: it needs "event" or "type".' };
  if (isDeeperThan(line, limits.nesting_depth))
    return { problem: `${pastLimit('Its nesting', 'nesting_depth', limits)}.` };

  const { source, runId, runField, data } = formOf(line, type);
  if (runId === null) return { problem: `The event names no run: it needs "${runField}".` };
  const timeNs = timeOf(line.ts ?? data.timestamp);
  if (timeNs === undefined || timeNs < 0n || timeNs > MAX_TIME_NS) {
    return { problem: 'The event needs "ts", a time from 1970 to 2554 such as 2026-03-02T09:00:00Z.' };
  }

  const field = (name: string) => line[name] ?? data[name];
  const ownId = textOf(line.event_id);
  const spanId = textOf(field('span_id'));
  // In the specification request_id is the turn. In real logs, which have no span ids, it is a model call.
  const requestIsTurn = source === 'amplifier' && (spanId !== null || type.startsWith('prompt:'));
  const event: RunEvent = {
    id:
      ownId === null ? contentId([runId, type, String(timeNs), { ...line, event: null, ts: null }]) : toTraceId(ownId),
    source,
    runId,
    type,
    timeNs,
    seq: countOf(field('seq')),
    visibility: VISIBILITIES.find((each) => each === field('visibility')) ?? null,
    turnId: textOf(field('turn_id')) ?? (requestIsTurn ? textOf(data.request_id) : null),
    spanId,
    parentSpanId: textOf(field('parent_span_id')),
    toolName: textOf(field('tool_name')) ?? textOf(data.tool) ?? textOf(data.gate_name),
    errorClass: textOf(field('error_class')) ?? textOf(objectOf(data.error).error_class),
    data,
    redactedFields: [],
    withheldKeys: [],
  };
  return { event };
}
