import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { deriveRun } from '../../src/runs/derive-run.js';
import { spansNamed, startBackend, UNAVAILABLE } from '../export/backend.js';
import { reloadWith } from '../support/access.js';
import { amplifierLog, amplifierSample, loggedTurn, specifiedSample } from '../support/amplifier.js';
import { arkloopRun, arkloopSample } from '../support/arkloop.js';
import { cantripSample } from '../support/cantrip.js';
import { daemonForTest } from '../support/daemon.js';
import { NO_SPAN } from '../support/event-registry/entry.js';
import { EMITTED_EVENTS, UNDERSTOOD_EVENTS } from '../support/event-registry.js';
import { hookFolder } from '../support/observe.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';
import { storedEvents } from '../support/runs.js';

const named = (names) => names.split(' ').map((name) => [name]);
const AMPLIFIER_MOMENTS = named(
  'context:compaction provider:retry provider:throttle cancel:requested delegate:agent_spawned ' +
    'delegate:agent_resumed delegate:agent_completed delegate:agent_cancelled delegate:error',
);
const ARKLOOP_MOMENTS = named(
  'run.cancel_requested run.paused run.resumed run.input_requested run.input_provided run.llm.retry ' +
    'run.provider_fallback run.context_compact policy.denied',
);

/** Between them, a source's runs hold each event that it is listed for. Coding agents' are pinned with their logs. */
const RUNS = {
  amplifier: [
    amplifierSample('s'),
    specifiedSample('s'),
    amplifierLog('s', [['session:fork', { parent: 'p' }], ...loggedTurn(AMPLIFIER_MOMENTS)]),
    ...named('session:end session:resume cancel:completed').map((end) => amplifierLog('s', [['prompt:submit'], end])),
    amplifierLog('s', loggedTurn([], 'error')),
  ],
  arkloop: [
    arkloopSample('r'),
    arkloopRun('r', named('run.interrupted run.started')),
    ...named('run.failed run.cancelled run.interrupted').map((end) => arkloopRun('r', [...ARKLOOP_MOMENTS, end])),
  ],
  cantrip: [cantripSample('t')],
};

async function digestsOf(events) {
  const { spans } = await deriveRun('run', events, { cantrip: { model: '' } }, async () => null);
  return Array.from(spans.values(), ({ digest }) => digest).join();
}

/** The names whose events give other spans once they are called something unknown. */
async function namesThatMatter(runs) {
  const names = new Set();
  for (const events of runs.map((lines) => storedEvents(lines))) {
    const whole = await digestsOf(events);
    for (const name of new Set(events.map(({ type }) => type))) {
      const renamed = events.map((event) => (event.type === name ? { ...event, type: 'unknown' } : event));
      if ((await digestsOf(renamed)) !== whole) names.add(name);
    }
  }
  return names;
}

test.each(Object.keys(RUNS))(
  'the events that shape the spans of %s are those that the registry lists',
  async (source) => {
    const listed = UNDERSTOOD_EVENTS[source].filter(({ effect }) => effect !== NO_SPAN).map(({ name }) => name);
    expect(await namesThatMatter(RUNS[source])).toEqual(new Set(listed));
  },
);

/** The names in the first column of the table under a heading, each with the second column. */
function tableIn(file, heading) {
  const section = readFileSync(file, 'utf8')
    .split(/^#+ /m)
    .find((text) => text.startsWith(`${heading}\n`));
  const rows = Array.from(section.matchAll(/^\| (`.*?) +\| (.*?) +\|/gm));
  return rows.flatMap(([, names, effect]) => names.split(', ').map((name) => ({ name: name.slice(1, -1), effect })));
}

test.each(['Amplifier', 'Cantrip', 'Arkloop'])("the manual's table of %s is the registry", (heading) => {
  expect(tableIn('docs/events.md', heading)).toEqual(UNDERSTOOD_EVENTS[heading.toLowerCase()]);
});

test("the manual's table of the daemon's own events is the registry", () => {
  expect(tableIn('docs/hooks.md', "The daemon's own events").map(({ name }) => name)).toEqual(
    Object.keys(EMITTED_EVENTS),
  );
});

test('the daemon emits each of its own events, and no other', async () => {
  const folder = hookFolder();
  const backend = await startBackend('http', { answer: () => UNAVAILABLE });
  const hooks = [{ log: folder.path('log') }];
  const settings = { hooks, alerts: { interval_ms: 50 }, exporters: [backend.exporter()] };
  const heard = () => new Set(folder.lines('log').map(({ event }) => event));
  const daemon = await daemonForTest(settings);
  await daemon.export(
    request([span(newTraceId(), { at: Date.now(), attributes: chat({ 'gen_ai.request.model': 'own-7b' }) })]),
  );
  await expect.poll(heard).toEqual(new Set(['trace:finished', 'alert:fired', 'export:failed']));
  backend.answer = () => ({});
  await reloadWith(daemon, { ...settings, alerts: { unpriced_model: { enabled: false } } });

  const capped = await daemonForTest({
    hooks,
    exporters: [backend.exporter({ batch_timeout_ms: 600_000 })],
    outbox: { max_bytes: 100 },
  });
  await capped.export(spansNamed('a', 'b', 'c'));
  await expect.poll(heard).toEqual(new Set(Object.keys(EMITTED_EVENTS)));
});
