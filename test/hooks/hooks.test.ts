import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { matcherOf } from '../../src/hooks/hook-chain.js';
import { daemonForTest } from '../support/daemon.js';
import { finishTrace, hookFolder, times } from '../support/observe.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const hookStatus = async (daemon, name) =>
  (await daemon.get('/v1/status')).body.hooks.find((hook) => hook.name === name);

test.each([
  ['*', 'a/b\n.c', true],
  ['provider:*', 'provider:request', true],
  ['provider:*', 'provider:a/b', true],
  ['provider:*', 'tool:pre', false],
  ['cantrip.*.stop', 'cantrip.gate.stop', true],
  ['*:error', 'tool:error', true],
  ['{tool,llm}:*', 'llm:response', true],
  [['tool:*', '!tool:pre'], 'tool:pre', false],
  [['tool:*', '!tool:pre'], 'alert:fired', false],
  ['!message.*', 'run.started', true],
])('the pattern %j for the event %j gives %s', (patterns, name, wanted) => {
  expect(matcherOf(patterns, undefined)(name, 'default')).toBe(wanted);
});

test("a hook for one organisation gets neither another's events nor the whole daemon's", () => {
  const wants = matcherOf('*', 'acme');
  expect(['acme', 'other', null].map((org) => wants('x', org))).toEqual([true, false, false]);
});

test("a module's path starts at the settings file", () => {
  const folder = hookFolder();
  writeFileSync(folder.path('settings.yaml'), 'hooks: [{ events: "provider:*", priority: 10, module: ./my.mjs }]');
  expect(loadSettings(folder.path('settings.yaml'), {}).hooks[0].module).toBe(folder.path('my.mjs'));
});

test('trace:finished is told once, when the root arrives, with the totals', async () => {
  const folder = hookFolder();
  const daemon = await daemonForTest({ hooks: [{ module: folder.module('a.mjs', 'note({ event, data, context })') }] });
  const id = newTraceId();
  const call = (name) => request([span(id, { id: name, parent: 'root', attributes: chat() })]);
  for (const body of [call('first'), request([span(id)]), request([span(id)]), call('late')]) {
    await daemon.export(body);
    await daemon.settled();
  }
  await daemon.stop();
  expect(folder.lines()).toMatchObject([
    {
      event: 'trace:finished',
      data: { id, name: 'root', status: 'success', span_count: 2, total_cost: 0.0035 },
      context: { org: 'default', source: 'spanledger' },
    },
  ]);
});

test('the lower priority has an event first, however slow it is, and no hook sees what another changed', async () => {
  const folder = hookFolder();
  const slow = `await new Promise((done) => setTimeout(done, 100)); note('first ' + data.name); data.name = 'changed'`;
  const daemon = await daemonForTest({
    hooks: [
      { priority: 10, module: folder.module('second.mjs', `note('second ' + data.name)`) },
      { priority: -5, timeout_ms: 30_000, module: folder.module('first.mjs', slow) },
      { events: 'tool:*', module: folder.module('other.mjs', `note('other')`) },
    ],
  });
  await finishTrace(daemon, 'a');
  await daemon.stop();
  expect(folder.lines()).toEqual(['first a', 'second a']);
});

test.each([
  ['throws', `throw new Error('no luck')`, 'Error: no luck'],
  ['hangs', 'await new Promise(() => {})', 'it took longer than 500 ms'],
  ['spins', 'for (;;);', 'it took longer than 500 ms'],
  ['exits', 'process.exit(3)', 'it exited with code 3'],
])('a hook that %s loses that event alone, and other hooks lose nothing', async (_fault, code, exception) => {
  const folder = hookFolder();
  const module = folder.module('bad.mjs', `if (data.name === 'b') { ${code} } note(data.name)`);
  const daemon = await daemonForTest({
    hooks: [
      { module, timeout_ms: 500 },
      { log: folder.path('log'), priority: 1 },
    ],
  });
  await daemon.export(request(['a', 'b', 'c'].map((name) => span(name.repeat(32), { name }))));
  await expect.poll(() => hookStatus(daemon, 'bad.mjs')).toMatchObject({ delivered: 2, failed: 1, dropped: 0 });
  expect(folder.lines().sort()).toEqual(['a', 'c']);
  await expect.poll(() => folder.lines('log')).toHaveLength(3);
  expect(daemon.logs).toContainEqual(expect.objectContaining({ hook: 'bad.mjs', event: 'trace:finished', exception }));
});

test('a hook that hangs on every event holds the next one back once, not once for each event', async () => {
  const folder = hookFolder();
  const module = folder.module('stuck.mjs', 'await new Promise(() => {})');
  const daemon = await daemonForTest({
    hooks: [
      { module, timeout_ms: 200 },
      { log: folder.path('log'), priority: 1 },
    ],
  });
  await daemon.export(request(times(500, () => span(newTraceId()))));
  await expect.poll(() => folder.lines('log')).toHaveLength(500);
  expect((await hookStatus(daemon, 'stuck.mjs')).backlog).toBeGreaterThan(450);
  await daemon.stop();
  expect(daemon.logs.map(({ msg }) => msg)).toContain('a hook lost events because the daemon stops');
});

test("what a hook prints becomes a record of the daemon's log, and a stray rejection leaves it running", async () => {
  const folder = hookFolder();
  const body = `console.log('hello'); Promise.reject(new Error('stray')); note(++calls)`;
  const daemon = await daemonForTest({ hooks: [{ module: folder.module('a.mjs', body, 'let calls = 0;') }] });
  await finishTrace(daemon, 'a');
  await expect
    .poll(() => daemon.logs)
    .toContainEqual(expect.objectContaining({ msg: 'a hook printed', text: 'hello' }));
  await expect.poll(() => daemon.logs).toContainEqual(expect.objectContaining({ exception: 'Error: stray' }));
  await finishTrace(daemon, 'b');
  await expect.poll(() => folder.lines()).toEqual([1, 2]);
});

test('events that do not fit the queue are dropped and counted', async () => {
  const folder = hookFolder();
  const daemon = await daemonForTest({ hooks: [{ log: folder.path('log'), queue_bytes: 5000 }] });
  await daemon.export(request(times(50, () => span(newTraceId()))));
  await expect.poll(async () => (await hookStatus(daemon, 'log')).delivered).toBeGreaterThan(0);
  const { delivered, dropped } = await hookStatus(daemon, 'log');
  expect(dropped).toBeGreaterThan(40);
  expect([delivered, folder.lines('log').length]).toEqual([50 - dropped, 50 - dropped]);
});

test('a hook that cannot work stops the start, with its place and the cause', async () => {
  const folder = hookFolder();
  writeFileSync(folder.path('empty.mjs'), 'export const other = 1;');
  writeFileSync(folder.path('broken.mjs'), 'export const = ;');
  for (const [hook, cause] of [
    [{ module: folder.path('missing.mjs') }, 'there is no file'],
    [{ module: folder.path('empty.mjs') }, 'exports no function onEvent'],
    [{ module: folder.path('broken.mjs') }, 'Unexpected token'],
  ]) {
    const hooks = [{ module: folder.module('fine.mjs', '') }, hook];
    await expect(daemonForTest({ hooks })).rejects.toThrow(new RegExp(`^hooks\\[1\\] cannot start: .*${cause}`));
  }
});
