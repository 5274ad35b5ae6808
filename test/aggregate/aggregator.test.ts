import pg from 'pg';
import { expect, test } from 'vitest';
import { lock } from '../../src/store/locks.js';
import { serve } from '../support/cli.js';
import { daemonForTest, databaseForTest } from '../support/daemon.js';
import { chat, newTraceId, request, span } from '../support/otlp.js';

test('totals that were still due when a daemon was killed are settled by the next one', async () => {
  const database = await databaseForTest();
  const id = newTraceId();
  // While this holds the aggregator's lock, no daemon can settle the trace.
  const holder = new pg.Client(database.url);
  await holder.connect();
  try {
    await holder.query('BEGIN');
    await lock(holder, 'totals');
    const doomed = await serve({ SPANLEDGER_DATABASE_URL: database.url });
    await doomed.export(request([span(id, { id: 'call', parent: 'root', attributes: chat() })]));
    await doomed.export(request([span(id), span(id, { id: 'again', parent: 'root', attributes: chat() })]));
    doomed.child.kill('SIGKILL');
    await doomed.ended;
  } finally {
    await holder.end();
  }
  expect(await database.query('SELECT span_count, status FROM traces')).toEqual([
    { span_count: '1', status: 'running' },
  ]);

  const next = await daemonForTest({}, database);
  await next.settled();
  expect((await next.get('/v1/traces')).body.traces).toMatchObject([
    { span_count: 3, status: 'success', total_cost: 0.007 },
  ]);
});

test('more traces than one pass takes are all settled', async () => {
  const daemon = await daemonForTest();
  const ids = Array.from({ length: 1200 }, newTraceId);
  await daemon.export(request(ids.map((id) => span(id))));
  await daemon.export(request(ids.map((id) => span(id, { id: 'call', parent: 'root', attributes: chat() }))));
  await daemon.settled();
  const totals = await daemon.database.query('SELECT count(*), sum(total_cost)::float8 AS cost FROM traces');
  expect(totals).toEqual([{ count: '1200', cost: 4.2 }]); // 1200 × $0.0035
});

test('spans that another daemon added in between are in the totals', async () => {
  const database = await databaseForTest();
  const [one, other] = [await daemonForTest({}, database), await daemonForTest({}, database)];
  const id = newTraceId();
  const call = (name) => request([span(id, { id: name, parent: 'root', attributes: chat() })]);
  const holder = new pg.Client(database.url);
  await holder.connect();
  try {
    await holder.query('BEGIN');
    await lock(holder, 'totals');
    await one.export(call('first'));
    await other.export(call('second'));
    await one.export(request([span(id)]));
    await other.stop();
  } finally {
    await holder.end();
  }
  expect(await one.trace(id)).toMatchObject({ span_count: 3, total_cost: 0.007 });
});
