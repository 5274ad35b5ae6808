import { describe, expect, test } from 'vitest';
import { reloadWith } from '../support/access.js';
import { amplifierLog, amplifierSample, delegatingSample, loggedTurn, specifiedSample } from '../support/amplifier.js';
import { arkloopRun, arkloopSample } from '../support/arkloop.js';
import { cantripRun, cantripSample, MS } from '../support/cantrip.js';
import { daemonForTest } from '../support/daemon.js';
import { hookFolder, minutesAgo, scrape, times } from '../support/observe.js';
import { derived, postEvents } from '../support/runs.js';

const SECRET = `sk-ant-${'a1B2'.repeat(10)}`;

/** For each source, a run whose one turn has a tool call and either goes well, or goes wrong in every way. */
const RUNS = {
  amplifier(id, bad) {
    const tool = { tool_name: 'read', tool_call_id: 'c' };
    const end = bad ? [['policy:violation'], ['tool:error', { ...tool, error: SECRET }]] : [['tool:post', tool]];
    return amplifierLog(id, loggedTurn([['tool:pre', tool], ...end], bad ? 'incomplete' : 'success'));
  },
  arkloop(id, bad) {
    const tool = { tool_name: 'read', tool_call_id: 'c' };
    return arkloopRun(id, [
      ['run.started'],
      ['tool.call', tool],
      bad ? ['tool.denied', { ...tool, reason: SECRET }] : ['tool.result', tool],
      bad ? ['run.failed', {}, { error_class: 'agent.reasoning_iterations_exceeded' }] : ['run.completed'],
    ]);
  },
  cantrip: (id, bad) =>
    cantripRun(id, [
      ['entity.start'],
      ['gate.stop', { gate_name: 'read', is_error: bad, duration: MS }],
      ['code.eval', { duration: (bad ? 31_000 : 1) * MS }],
      ['turn.stop', { turn_number: 1, duration: (bad ? 61_000 : 1) * MS }],
      ...(bad
        ? [
            ['redact.hit', { count: 1 }],
            ['ward.truncate', { ward: 'max_turns' }],
          ]
        : []),
      ['entity.stop', { reason: bad ? 'truncated' : 'done' }],
    ]),
};

/** The run, moved so that it ends then and has taken so long. */
function endingAt(endMs, durationMs, events) {
  const timeOf = (index) => (index === 0 ? endMs - durationMs : endMs - events.length + index);
  return events.map((event, index) => ({ ...event, ts: new Date(timeOf(index)).toISOString() }));
}

describe.each(Object.keys(RUNS))('%s', (source) => {
  test('each alert that applies fires on its events, and resolves', async () => {
    const daemon = await daemonForTest({ alerts: { interval_ms: 50 } });
    const names = ['redaction_hits', 'tool_error_rate', 'truncation_rate', 'turn_latency', 'ward_increase'];
    if (source === 'cantrip') names.unshift('evaluation_latency');
    const all = (state) => names.map((name) => `${name} ${source} ${state}`);
    const alerts = async () =>
      (await daemon.get('/v1/alerts')).body.alerts
        .map(({ name, labels, state }) => `${name} ${labels.source} ${state}`)
        .sort();
    const runs = (count, bad, endOf, prefix) =>
      times(count, (n) => endingAt(endOf(n), bad ? 62_000 : 100, RUNS[source](`${prefix} ${n}`, bad))).flat();

    await postEvents(
      daemon,
      runs(21, true, (n) => minutesAgo(n % 3), 'bad'),
    );
    await expect.poll(alerts).toEqual(all('firing'));
    await postEvents(
      daemon,
      runs(420, false, () => Date.now(), 'good'),
    );
    // These two count rather than compare, so only time or another limit ends them.
    await reloadWith(daemon, {
      alerts: { interval_ms: 50, redaction_hits: { window_minutes: 1 }, ward_increase: { min_count: 22 } },
    });
    await expect.poll(alerts).toEqual(all('resolved'));
  });
});

test('metrics count what each source did once, though its events come in pieces and twice', async () => {
  const daemon = await daemonForTest({ sources: { cantrip: { model: 'openai/gpt-4o' } } });
  const family = delegatingSample('family');
  const runs = [
    amplifierSample('a'),
    specifiedSample('b'),
    family.parent,
    family.child,
    arkloopSample('c'),
    cantripSample('d'),
  ];
  for (let upTo = 4; upTo < 32; upTo += 4) {
    await postEvents(
      daemon,
      runs.flatMap((events) => events.slice(0, upTo)),
    );
    await derived(daemon);
  }
  const gpt = (agent) => `agent="${agent}",provider="openai",model="gpt-4o"`;
  const expected = {
    'turn_duration_seconds_count{source="amplifier",agent="amplifier"}': 5,
    'turn_duration_seconds_count{source="amplifier",agent="explorer"}': 1,
    'turn_duration_seconds_sum{source="arkloop",agent="arkloop"}': 1.2,
    'turn_duration_seconds_count{source="cantrip",agent="ent_1"}': 2,
    'tool_calls_total{source="amplifier",tool="read"}': 2,
    'tool_errors_total{source="amplifier",tool="read"}': 1,
    'tool_errors_total{source="arkloop",tool="shell"}': 1,
    'tool_errors_total{source="cantrip",tool="read_file"}': 1,
    'agent_stops_total{source="amplifier",reason="done"}': 6,
    'agent_stops_total{source="arkloop",reason="done"}': 1,
    'ward_stops_total{source="amplifier",ward="policy:violation"}': 1,
    'ward_stops_total{source="arkloop",ward="tool.denied"}': 1,
    'delegations_total{source="amplifier",outcome="completed"}': 1,
    'delegations_total{source="cantrip",outcome="completed"}': 1,
    [`tokens_total{${gpt('amplifier')},type="input"}`]: 5000,
    [`cost_usd_total{${gpt('arkloop')}}`]: 0.0105,
    [`cost_usd_total{${gpt('ent_1')}}`]: 0.007,
    'accepted_total{signal="events"}': runs.flat().length,
  };
  const prefixed = Object.entries(expected).map(([name, value]) => [`spanledger_${name}`, value]);
  await expect.poll(() => scrape(daemon)).toMatchObject(Object.fromEntries(prefixed));
  expect(Object.keys(await scrape(daemon)).join()).not.toContain('source="otlp"');
});

test("hooks get each source's events once and redacted, and hear its trace finish", async () => {
  const folder = hookFolder();
  const daemon = await daemonForTest({
    hooks: [
      {
        events: ['tool:error', 'tool.d*', 'cantrip.gate.*'],
        module: folder.module('a.mjs', 'note({ event, data, context })'),
      },
      { log: folder.path('log') },
    ],
  });
  const events = Object.entries(RUNS).flatMap(([source, run]) => run(source, true));
  await postEvents(daemon, events);
  await postEvents(daemon, events);
  await derived(daemon);
  await daemon.stop();
  const redaction = { applied: true };
  expect(folder.lines()).toMatchObject([
    { event: 'tool:error', data: { error: '[REDACTED]' }, context: { session_id: 'amplifier', redaction } },
    { event: 'tool.denied', data: { reason: '[REDACTED]' }, context: { source: 'arkloop', seq: 3, redaction } },
    { event: 'cantrip.gate.stop', data: { is_error: true }, context: { run_id: 'cantrip', tool_name: 'read' } },
  ]);
  const log = folder.lines('log');
  const finished = log.filter(({ event }) => event === 'trace:finished').map(({ data }) => data.run_id);
  expect([log.length, finished.sort()]).toEqual([events.length + 3, Object.keys(RUNS)]);
  expect(JSON.stringify(log)).not.toContain(SECRET);
});
