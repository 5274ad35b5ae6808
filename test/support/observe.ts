import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { newTraceId, request, span } from './otlp.js';

/** A folder for the running test, with ways to write a hook and to read JSON lines. */
export function hookFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'spanledger-hooks-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  return {
    path,
    /** In `body`, `note(value)` appends a line to notes.jsonl. */
    module(name, body, top = '') {
      const source = `import { appendFileSync } from 'node:fs';
        const note = (value) => appendFileSync(${JSON.stringify(path('notes.jsonl'))}, JSON.stringify(value) + '\\n');
        ${top}
        export async function onEvent(event, data, context) { ${body} }`;
      writeFileSync(path(name), source);
      return path(name);
    },
    lines: (name = 'notes.jsonl') =>
      readFileSync(path(name), { encoding: 'utf8', flag: 'a+' })
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
  };
}

export const minutesAgo = (minutes) => Date.now() - minutes * 60_000;
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** A finished trace of one span with this name. */
export const finishTrace = (daemon, name) => daemon.export(request([span(newTraceId(), { name })]));

export const agentSpan = (name, more = {}, traceId = newTraceId()) =>
  span(traceId, {
    ...more,
    attributes: { 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.id': name, ...more.attributes },
  });

export const toolSpan = (name, { failed = false, ...more } = {}) =>
  span(newTraceId(), {
    attributes: { 'gen_ai.operation.name': 'execute_tool', 'gen_ai.tool.name': name },
    status: { code: failed ? 2 : 0 },
    ...more,
  });

/** A Cantrip event in a run of its own, so that no two are copies. */
export const cantrip = (name, fields = {}, at = Date.now()) => {
  const { duration, count, ...metadata } = fields;
  return {
    event: ['cantrip', ...name.split('.')],
    measurements: { duration, count },
    metadata: { entity_id: 'ent_1', trace_id: newTraceId(), ...metadata },
    ts: new Date(at).toISOString(),
  };
};

export async function sendEvents(daemon, events) {
  const response = await daemon.post('/v1/events', events);
  expect(response.ok, await response.text()).toBe(true);
}

/** The samples of /metrics, by their name and labels as written. */
export async function scrape({ url }, token?) {
  const response = await fetch(`${url}/metrics`, { headers: token ? { authorization: `Bearer ${token}` } : {} });
  expect(response.status).toBe(200);
  // The order of labels means nothing, and a bucket's name reads best with its bound last.
  const text = (await response.text()).replace(/\{(le="[^"]*"),(.*)\}/g, '{$2,$1}');
  const samples = text.split('\n').filter((line) => line && !line.startsWith('#'));
  return Object.fromEntries(
    samples.map((line) => [line.slice(0, line.lastIndexOf(' ')), Number(line.slice(line.lastIndexOf(' ')))]),
  );
}
