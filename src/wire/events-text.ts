import { Refusal } from '../model/errors.js';
import type { Json } from '../model/value.js';
import { pastLimit, type WireLimits } from './limits.js';

/** `line` counts from 1. In a body that is one whole array, it is the item's place in that. */
export type JsonItem = { line: number; value: Json } | { line: number; problem: string };

// Besides white space and byte-order marks: the padding of a crashed write, DOS's end of file, and JSON sequences' mark.
const PADDING = new Set([...' \t\r\n\ufeff\0\x1a\x1e']);

function unpadded(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && PADDING.has(text.charAt(start))) start++;
  while (end > start && PADDING.has(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

/** NaN and Infinity are not JSON, but Python writes them. Strings are matched only to be passed over. */
const NOT_FINITE = /("[^"\\]*(?:\\.[^"\\]*)*"?)|NaN|-?Infinity/g;

function parse(text: string): Json | undefined {
  try {
    const mayHoldOne = text.includes('NaN') || text.includes('Infinity');
    return JSON.parse(mayHoldOne ? text.replace(NOT_FINITE, (_all, string?: string) => string ?? 'null') : text);
  } catch {
    return undefined;
  }
}

/** The events of one line, which may be a line of an array. The problem never quotes it: it may hold a secret. */
export function parseLine(given: string, line: number): JsonItem[] {
  const text = unpadded(given);
  if (/^[[\],]{0,2}$/.test(text)) return [];
  const value = parse(text) ?? parse(text.replace(/^[[,]|[\],]$/g, ''));
  if (value !== undefined) return (Array.isArray(value) ? value : [value]).map((each) => ({ line, value: each }));
  const isCutShort = text.startsWith('{') && !text.endsWith('}');
  return [{ line, problem: isCutShort ? 'The JSON is cut short.' : 'This is not valid JSON.' }];
}

/** The index of the last line of the indented object that opens at `first`; `first` itself if none opens there. */
function endOfObject(lines: string[], first: number): number {
  const indent = /^([ \t]*)\{\s*$/.exec(lines[first] ?? '')?.[1];
  if (indent === undefined) return first;
  for (let at = first + 1; at < lines.length; at++) {
    const line = lines[at] ?? '';
    if (line.startsWith(`${indent}}`)) return at;
    if (line.startsWith(`${indent}{`)) return at - 1;
  }
  return lines.length - 1;
}

function* parseLines(lines: string[]): Generator<JsonItem> {
  for (let first = 0; first < lines.length; ) {
    const last = endOfObject(lines, first);
    yield* parseLine(lines.slice(first, last + 1).join('\n'), first + 1);
    first = last + 1;
  }
}

export function checkEventCount(count: number, limits: WireLimits): void {
  if (count <= limits.spans_per_request) return;
  const message = `${pastLimit('The number of events or lines', 'spans_per_request', limits)}. Send smaller batches.`;
  throw new Refusal('policy.too_large', message);
}

/** One event, an array of them, or JSON lines. */
export function parseEvents(text: string, limits: WireLimits): Iterable<JsonItem> {
  const whole = parse(text);
  if (whole === undefined) {
    const lines = text.trimEnd().split(/\r\n?|\n/, limits.spans_per_request + 1);
    checkEventCount(lines.length, limits);
    return parseLines(lines);
  }
  const values = Array.isArray(whole) ? whole : [whole];
  checkEventCount(values.length, limits);
  return values.map((value, index) => ({ line: index + 1, value }));
}
