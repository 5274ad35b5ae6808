import { expect } from 'vitest';
import { settingsFrom } from '../../src/config/load.js';
import { toSpan } from '../../src/normalise/events/draft.js';
import { readEvent } from '../../src/normalise/events/read-event.js';
import { protectEvent } from '../../src/redact/events.js';
import { createRedactor } from '../../src/redact/redactor.js';
import { deriveRun } from '../../src/runs/derive-run.js';

const START_MS = Date.parse('2026-07-01T09:00:00Z');

/** The time so many milliseconds into a run. */
export const at = (ms) => new Date(START_MS + ms).toISOString();

export const jsonLines = (events) => events.map((event) => JSON.stringify(event)).join('\n');

/** Posts events as JSON lines, expects 200, and returns the answer. */
export async function postEvents(daemon, events) {
  const response = await daemon.post('/v1/events', jsonLines(events));
  const answer = await response.json();
  expect(response.status, JSON.stringify(answer)).toBe(200);
  return answer;
}

/** Waits until all stored events have become spans, and those are totalled. */
export async function derived(daemon) {
  await expect.poll(() => daemon.database.query('SELECT run_id FROM runs WHERE derive_at IS NOT NULL')).toEqual([]);
  await daemon.settled();
}

/** A run's `{trace, spans}`, oldest first. */
export async function tracesOfRun(daemon, runId) {
  await derived(daemon);
  const { body } = await daemon.get(`/v1/traces?run_id=${encodeURIComponent(runId)}`);
  return Promise.all(body.traces.toReversed().map((trace) => daemon.read(trace.id)));
}

/** The events in the text of a stream. */
export const eventsIn = (text) => Array.from(text.matchAll(/^data: (.*)\n\n/gm), ([, json]) => JSON.parse(json));

/** A run's events as they are played back. */
export async function playBack({ url }, runId, query = '', headers = {}) {
  const response = await fetch(`${url}/v1/runs/${encodeURIComponent(runId)}/events?${query}`, { headers });
  expect(response.status).toBe(200);
  return eventsIn(await response.text());
}

const settings = settingsFrom({ sources: { cantrip: { model: 'openai/gpt-4o' } } }, {});
const redactor = createRedactor(settings, 'key');

/** Lines as the daemon would store them, without those that it would turn down. */
export function storedEvents(lines, capture = 'normal') {
  const events = lines.flatMap((line) => readEvent(JSON.parse(JSON.stringify(line)), settings.limits).event ?? []);
  return Array.from(new Map(events.map((event) => [event.id, protectEvent(event, { redactor, capture })])).values());
}

/** The spans that one run's lines give, worked out without a database. */
export async function spansOf(lines, capture = 'normal') {
  const events = storedEvents(lines, capture);
  const { spans } = await deriveRun(events[0]?.runId, events, settings.sources, async () => null);
  return Array.from(spans.values(), ({ draft, source, runId }) => toSpan(draft, source, runId));
}

/** Each span as a line, indented under its parent, in start order. */
export function treeOf(spans, parentId = null, indent = '') {
  return spans
    .filter((span) => span.parentId === parentId)
    .sort((a, b) => Number(a.startNs - b.startNs))
    .flatMap((span) => [`${indent}${span.type} ${span.name} ${span.status}`, ...treeOf(spans, span.id, `${indent}  `)]);
}
