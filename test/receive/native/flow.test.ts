import { once } from 'node:events';
import { status } from '@grpc/grpc-js';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { TOKENS } from '../../support/access.js';
import { daemonForTest } from '../../support/daemon.js';
import { clientForTest, nativeSpan, nativeStub } from '../../support/native.js';

const batch = (name, count) => ({
  spans: Array.from({ length: count }, (_, index) => nativeSpan('t', `${name} ${index}`)),
});

/** Keeps the daemon from writing. Returns what lets it go on. */
async function lockTables({ database }) {
  const client = new pg.Client(database.url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query('BEGIN; LOCK traces, delegation_history, agent_counts');
  return () => client.query('COMMIT');
}

test('a stream answers each request in order once it is committed, however far the sender runs ahead', async () => {
  const daemon = await daemonForTest();
  const stream = nativeStub(daemon).EmitSpansStream();
  const sizes = Array.from({ length: 400 }, (_, index) => index % 4);
  for (const [index, size] of sizes.entries()) stream.write(batch(index, size));
  const answers = await stream.end().toArray();
  expect(answers.map((answer) => answer.stored_spans)).toEqual(sizes);
  expect(await daemon.database.query('SELECT count(*)::int FROM spans')).toEqual([{ count: 600 }]);
});

test('an open stream is told to try again when the daemon stops', async () => {
  const daemon = await daemonForTest();
  const stream = nativeStub(daemon).EmitSpansStream();
  stream.write(batch('a', 1));
  await once(stream, 'data');
  const [[error]] = await Promise.all([once(stream, 'error'), daemon.stop()]);
  expect(error.code).toBe(status.UNAVAILABLE);
});

test('a stream without a token is turned away before its first request', async () => {
  const stream = nativeStub(await daemonForTest({ auth: { tokens: TOKENS } })).EmitSpansStream();
  await expect(stream.toArray()).rejects.toMatchObject({ code: status.UNAUTHENTICATED });
});

test('too many spans are RESOURCE_EXHAUSTED, and on a stream the requests before them are still answered', async () => {
  const stub = nativeStub(await daemonForTest({ limits: { spans_per_request: 2 } }));
  await expect(stub.EmitSpans(batch('a', 3))).rejects.toMatchObject({ code: status.RESOURCE_EXHAUSTED });
  const answers = [];
  const stream = stub.EmitSpansStream().on('data', (answer) => answers.push(answer));
  stream.write(batch('a', 2));
  stream.write(batch('b', 3));
  expect(await once(stream, 'error')).toMatchObject([{ code: status.RESOURCE_EXHAUSTED }]);
  await expect.poll(() => answers).toMatchObject([{ stored_spans: 2 }]);
});

test('every call that cannot be committed in time is UNAVAILABLE', async () => {
  const daemon = await daemonForTest({ database: { commit_timeout_ms: 200 } });
  const stub = nativeStub(daemon);
  const unlock = await lockTables(daemon);
  const outcomes = await Promise.allSettled([
    stub.CreateTrace({ trace_id: 't' }),
    stub.EmitSpans(batch('a', 1)),
    stub.EmitSpansStream().end(batch('a', 1)).toArray(),
    stub.FinishTrace({ trace_id: 't' }),
    stub.RecordDelegation({ delegation: { source_agent_id: 'a', target_agent_id: 'b' } }),
    stub.ReportAgentCounts({ agent_id: 'a' }),
  ]);
  await unlock();
  expect(outcomes.map(({ reason }) => reason?.code)).toEqual(Array(6).fill(status.UNAVAILABLE));
});

test('a full daemon says UNAVAILABLE, and a client that is closing tries until there is room', async () => {
  const daemon = await daemonForTest({ limits: { admission_bytes: 1 } });
  const stub = nativeStub(daemon);
  const { client, warnings } = clientForTest(daemon.grpcAddress);
  const trace = await client.createTrace();
  const unlock = await lockTables(daemon);
  const calls = [stub.EmitSpans(batch('a', 1)), stub.EmitSpans(batch('b', 1))];
  await expect(Promise.race(calls)).rejects.toMatchObject({ code: status.UNAVAILABLE });
  trace.emitSpan({ name: 'patient' });
  const closed = client.close();
  await expect.poll(() => warnings).toMatchObject([{ code: 'retrying', message: expect.stringContaining('busy') }]);
  await unlock();
  await closed;
  expect(await daemon.spans(trace.id)).toMatchObject([{ name: 'patient' }]);
});
