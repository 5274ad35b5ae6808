import { describe, expect, test } from 'vitest';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { holding, lockingTrace } from '../support/database.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

const STORED = `SELECT * FROM (SELECT count(*)::int AS spans FROM spans) s,
  (SELECT sum(span_count)::int AS totalled, sum(total_cost)::float8 AS cost FROM traces) t`;

const traceWithCall = (id) => [span(id), span(id, { id: 'call', parent: 'root', attributes: chat() })];

test('batches given to two daemons at once, in opposite orders, are stored and counted once', async () => {
  const database = await databaseForTest();
  const daemons = await Promise.all([daemonForTest({}, database), daemonForTest({}, database)]);
  for (let round = 0; round < 5; round++) {
    const spans = Array.from({ length: 40 }, newTraceId).flatMap(traceWithCall);
    const sends = daemons.flatMap((daemon) => [
      daemon.export(request(spans)),
      daemon.export(request(spans.toReversed())),
    ]);
    expect(await Promise.all(sends)).toEqual([{}, {}, {}, {}]);
  }
  await daemons[0].settled();
  expect(await database.query(STORED)).toEqual([{ spans: 400, totalled: 400, cost: 0.7 }]); // 200 × $0.0035
});

test('new spans beside repeated ones are stored, and a repeat with other times stays a repeat', async () => {
  const daemon = await daemonForTest();
  const id = newTraceId();
  await daemon.export(request(traceWithCall(id)));
  const repeat = span(id, { id: 'call', parent: 'root', at: '2025-01-15T00:00:00Z', attributes: chat() });
  await daemon.export(request([repeat, span(id, { id: 'fresh', parent: 'root', attributes: chat() })]));
  await daemon.settled();
  expect(await daemon.database.query(STORED)).toEqual([{ spans: 3, totalled: 3, cost: 0.007 }]);
});

describe('beside a commit that waits for a trace', () => {
  const UPSERTS = `SELECT FROM pg_stat_activity
    WHERE datname = current_database() AND state = 'active' AND query ~ '^\\s*INSERT INTO trace_marks'`;
  const call = (traceId, id, at?) => span(traceId, { id, parent: 'root', at, attributes: chat() });
  const DAYS_AGO = Date.now() - 3 * 86_400_000;

  /** Two traces with a call each, and a commit of a third call that cannot end until `release`. */
  async function stalled() {
    const daemon = await daemonForTest();
    const [locked, free] = [newTraceId(), newTraceId()];
    await daemon.export(request([locked, free].flatMap(traceWithCall)));
    const unlock = await holding(daemon.database, lockingTrace(locked));
    const waiting = daemon.export(request([call(locked, 'late')]));
    const upserts = (count) => expect.poll(() => daemon.database.query(UPSERTS)).toHaveLength(count);
    await upserts(1);
    async function release() {
      await unlock();
      expect(await waiting).toEqual({});
    }
    async function stored() {
      await daemon.settled();
      return (await daemon.database.query(STORED))[0];
    }
    return { daemon, locked, free, upserts, release, stored };
  }

  test.each([
    ['a new span is stored', (id) => [call(id, 'fresh')], 1],
    ['a repeat stays a repeat', (id) => [call(id, 'call'), call(id, 'fresh')], 1],
    ['a repeat that is dated on another day stays a repeat', (id) => [call(id, 'call', DAYS_AGO)], 0],
    ['a span that is dated on another day joins its trace', (id) => [call(id, 'fresh', DAYS_AGO)], 1],
  ])('%s', async (_, spansOf, added) => {
    const { daemon, free, release, stored } = await stalled();
    expect(await daemon.export(request(spansOf(free)))).toEqual({});
    await release();
    expect(await stored()).toEqual({ spans: 5 + added, totalled: 5 + added, cost: added ? 0.014 : 0.0105 });
  });

  test('a copy of the span that it is writing is stored once', async () => {
    const { daemon, locked, upserts, release, stored } = await stalled();
    const copy = daemon.export(request([call(locked, 'late')]));
    await upserts(2);
    await release();
    expect(await copy).toEqual({});
    expect(await stored()).toEqual({ spans: 5, totalled: 5, cost: 0.0105 });
  });
});
