import { once } from 'node:events';
import fc from 'fast-check';
import Fastify from 'fastify';
import { expect, onTestFinished, test } from 'vitest';
import { EventStream } from '../../src/api/event-stream.js';
import { open } from '../support/access.js';
import { amplifierLog, amplifierSpecified } from '../support/amplifier.js';
import { arkloopRun, arkloopSample } from '../support/arkloop.js';
import { daemonForTest, useDaemon } from '../support/daemon.js';
import { times } from '../support/observe.js';
import { at, eventsIn, playBack, postEvents } from '../support/runs.js';

const daemon = useDaemon();
const ticks = (runId, count) =>
  arkloopRun(
    runId,
    times(count, (n) => ['tick', { n }]),
  );
const seqsOf = (events) => events.map((event) => event.seq);

async function listen(url) {
  const response = await open(url);
  onTestFinished(() => response.destroy());
  const reader = { text: '', events: () => eventsIn(reader.text) };
  response.setEncoding('utf8').on('data', (text) => {
    reader.text += text;
  });
  return reader;
}

test('a frame has the number as its id, the type as its name, and the event as its data', async () => {
  const event_id = '0198c2f0-7a55-7c31-9d0e-3f1b2a4c5d6e';
  const event = {
    event_id,
    run_id: 'one',
    seq: 41,
    ts: at(0),
    type: 'tool.call',
    data: { a: 'x\ny' },
    tool_name: 'ls',
  };
  await postEvents(daemon, [event]);
  const response = await fetch(`${daemon.url}/v1/runs/one/events`);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'content-type': expect.stringContaining('text/event-stream'),
    'cache-control': 'no-cache',
    'x-accel-buffering': 'no',
    'x-trace-id': expect.any(String),
  });
  const text = await response.text();
  expect(text).toMatch(/^: ping\n\nid: 41\nevent: tool.call\ndata: .*\n\n$/);
  expect(eventsIn(text)).toMatchObject([event]);
});

test('after_seq and Last-Event-ID resume after that event, and the header outranks the query', async () => {
  await postEvents(daemon, ticks('long', 450));
  expect(seqsOf(await playBack(daemon, 'long', 'follow=0'))).toEqual(times(450, (n) => n + 1));
  expect(seqsOf(await playBack(daemon, 'long', 'after_seq=448&follow=false'))).toEqual([449, 450]);
  expect(seqsOf(await playBack(daemon, 'long', 'after_seq=3', { 'last-event-id': '449' }))).toEqual([450]);
});

test("events that arrive out of order are played in their sender's, and a log without numbers by time", async () => {
  for (const event of ticks('reversed', 3).toReversed()) await postEvents(daemon, [event]);
  expect((await playBack(daemon, 'reversed')).map(({ seq, data }) => [seq, data.n])).toEqual([
    [1, 0],
    [2, 1],
    [3, 2],
  ]);
  await postEvents(daemon, amplifierLog('bare', [['a'], ['b']]).toReversed());
  expect(await playBack(daemon, 'bare')).toMatchObject([
    { seq: 1, type: 'a' },
    { seq: 2, type: 'b' },
  ]);
});

test('readers that follow or resume meet every event once, in whatever order and at whichever daemon it arrives', async () => {
  const second = await daemonForTest({}, daemon.database);
  const [[first, ...rest]] = fc.sample(fc.shuffledSubarray(ticks('live', 60), { minLength: 60 }), {
    seed: 6,
    numRuns: 1,
  });
  await postEvents(daemon, [first]);
  const follower = await listen(`${daemon.url}/v1/runs/live/events?follow=1`);
  const resumed = [];
  const resume = async () => resumed.push(...(await playBack(second, 'live', `after_seq=${resumed.at(-1)?.seq ?? 0}`)));
  for (let from = 0; from < rest.length; from += 6) {
    const six = rest.slice(from, from + 6);
    await Promise.all([postEvents(daemon, six.slice(0, 3)), postEvents(second, six), resume()]);
  }
  await postEvents(second, ticks('live', 61));
  await resume();
  expect(resumed.map(({ data }) => data.n).sort((a, b) => a - b)).toEqual(times(61, (n) => n));
  await expect.poll(follower.events).toEqual(resumed);
});

test.each([
  ['visibility=user', ['user']],
  ['visibility=developer', ['user', 'developer', undefined]],
  ['visibility=internal', ['user', 'developer', 'internal', undefined]],
])('%s shows %j', async (query, shown) => {
  const entries = ['user', 'developer', 'internal', undefined].map((visibility) => ['note', { visibility }]);
  await postEvents(daemon, amplifierSpecified('audiences', entries));
  expect((await playBack(daemon, 'audiences', query)).map((event) => event.visibility)).toEqual(shown);
});

test.each(['after_seq=-1', 'after_seq=x', 'follow=maybe', 'visibility=all'])('%s is refused by name', async (query) => {
  expect(await daemon.get(`/v1/runs/one/events?${query}`)).toMatchObject({
    status: 400,
    body: { code: 'validation.bad_filter', message: expect.stringContaining(query.split('=')[0]) },
  });
});

test('an unknown run is not found', async () => {
  expect((await daemon.get('/v1/runs/unheard-of/events')).status).toBe(404);
});

test('runs are listed newest first, by source or id, and in pages', async () => {
  const own = await daemonForTest();
  await postEvents(own, [...arkloopSample('old'), ...amplifierLog('new', [['session:start']], { startMs: 5 })]);
  const { body } = await own.get('/v1/runs?limit=1');
  expect(body).toMatchObject({ total: 2, runs: [{ run_id: 'new', source: 'amplifier', event_count: 1 }] });
  const old = { runs: [{ run_id: 'old', event_count: 13, last_event_time: at(1200) }], next_cursor: null };
  expect((await own.get(`/v1/runs?cursor=${body.next_cursor}`)).body).toMatchObject(old);
  expect((await own.get('/v1/runs?source=arkloop')).body).toMatchObject(old);
  expect((await own.get('/v1/runs?run_id=old')).body).toMatchObject({ ...old, total: 1 });
  expect((await own.get('/v1/runs?run_id=ol')).body).toMatchObject({ runs: [], total: 0 });
});

/** A server with one stream, whose times are short enough to wait for. */
async function serveStream(timing, use) {
  const app = Fastify({ forceCloseConnections: true });
  app.get('/', (_request, reply) => {
    use(new EventStream(reply, new AbortController().signal, { heartbeatMs: 60_000, stallMs: 60_000, ...timing }));
  });
  onTestFinished(() => app.close());
  return app.listen({ host: '127.0.0.1', port: 0 });
}

test('an idle stream sends heartbeats', async () => {
  const reader = await listen(await serveStream({ heartbeatMs: 20 }, () => {}));
  await expect.poll(() => reader.text).toMatch(/^(: ping\n\n){3,}$/);
});

test('a reader that takes nothing is cut off, and no more than the socket holds was sent to it', async () => {
  let megabytes = 0;
  let cutOff = false;
  const url = await serveStream({ stallMs: 200 }, async (stream) => {
    for (; megabytes < 200 && !stream.closed.aborted; megabytes++) await stream.send([{ data: 'x'.repeat(1e6) }]);
    cutOff = stream.closed.aborted;
  });
  const response = await open(url);
  await expect.poll(() => cutOff).toBe(true);
  expect(megabytes).toBeLessThan(50);
  await expect(once(response.resume(), 'end')).rejects.toThrow('aborted');
});
