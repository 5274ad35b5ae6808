import { expect, onTestFinished, test, vi } from 'vitest';
import { auditVerboseAnswer, auditVerboseStream } from '../../src/auth/audit-views.js';
import { isVerboseEvent } from '../../src/auth/verbose-content.js';
import { logContext } from '../../src/runtime/logger.js';

const caller = { org: 'acme', name: 'ops' };
const event = (data) => ({ runId: 'run', type: 'tool:post', data, redactedFields: [], withheldKeys: [] });

function recorder() {
  const entries = [];
  return { entries, audit: async (entry) => void entries.push({ ...entry, traceId: logContext.getStore()?.trace_id }) };
}

test('delegations count as verbose where their spans gave more than normal capture keeps', async () => {
  const { entries, audit } = recorder();
  const records = [
    { id: 'task', origin: 'spans', task: 'Look it up', result: null },
    { id: 'long', origin: 'spans', task: null, result: 'x'.repeat(501) },
    { id: 'short', origin: 'spans', task: null, result: 'Done' },
    { id: 'recorded', origin: 'recorded', task: 'Look it up', result: null },
  ];
  for (const answer of [{ records }, ...records.slice(1)]) await auditVerboseAnswer(audit, caller, answer);
  expect(entries).toMatchObject([
    { action: 'delegation.view_verbose', details: { ids: ['task', 'long'] } },
    { action: 'delegation.view_verbose', resourceId: 'long' },
  ]);
});

test('spans that a search found are recorded as a view of their traces', async () => {
  const { entries, audit } = recorder();
  const spans = ['a', 'a', 'b'].map((trace_id) => ({ id: 'span', trace_id, input_preview: 'Hello' }));
  await auditVerboseAnswer(audit, caller, { spans: [...spans, { id: 'span', trace_id: 'plain' }] });
  expect(entries).toMatchObject([{ action: 'trace.view_verbose', details: { ids: ['a', 'b'] } }]);
});

test("a stream is recorded once, at its first verbose event, under its own request's trace id", async () => {
  const { entries, audit } = recorder();
  const entry = { caller, resourceType: 'run', resourceId: 'run' };
  const beforeSending = logContext.run({ trace_id: 'abc' }, auditVerboseStream, audit, entry, isVerboseEvent);
  await beforeSending([event({ result: 'Done', duration_ms: 5 })]);
  expect(entries).toEqual([]);
  await beforeSending([event({ arguments: { path: 'notes.txt' } })]);
  await beforeSending([event({ result: 'x'.repeat(501) })]);
  expect(entries).toMatchObject([{ action: 'run.view_verbose', resourceId: 'run', traceId: 'abc' }]);
});

test('a repeated view is recorded anew after ten minutes, from another address, and when its entry is full', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const { entries, audit } = recorder();
  const entryCountAfter = async (ids, who = caller) => {
    await auditVerboseAnswer(audit, who, { traces: ids.map((id) => ({ id, input_preview: 'Hello' })) });
    return new Set(entries.map(({ id }) => id)).size;
  };
  expect(await entryCountAfter(['a'])).toBe(1);
  vi.advanceTimersByTime(599_000);
  expect(await entryCountAfter(['a'])).toBe(1);
  expect(entries).toHaveLength(1);
  vi.advanceTimersByTime(1000);
  expect(await entryCountAfter(['a'])).toBe(2);
  expect(await entryCountAfter(['a'], { ...caller, ipAddress: '203.0.113.9' })).toBe(3);
  expect(await entryCountAfter(Array.from({ length: 999 }, (_, index) => String(index)))).toBe(3);
  expect(await entryCountAfter(['a', 'b'])).toBe(4);
});
