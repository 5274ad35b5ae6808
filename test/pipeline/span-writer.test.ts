import { expect, test } from 'vitest';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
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
