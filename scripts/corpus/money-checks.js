import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { keyValues } from '../sandbox/attributes.js';
import { compareTotals } from './compare-totals.js';

/** Each turns a trace's spans into the batches that are sent. */
const DELIVERIES = {
  whole: (spans) => [spans],
  'span by span': (spans) => spans.map((span) => [span]),
  'backwards with repeats': (spans) => [...spans.toReversed().flatMap((span) => [[span, span], [span]]), spans],
};

function spansOf({ at, spans }) {
  const traceId = randomBytes(16).toString('hex');
  const ids = new Map();
  const idOf = (standIn) => ids.get(standIn) ?? ids.set(standIn, randomBytes(8).toString('hex')).get(standIn);
  const startNs = BigInt(Date.parse(at)) * 1_000_000n;
  return spans.map(({ id, parent, attributes }) => ({
    traceId,
    spanId: idOf(id),
    parentSpanId: parent && idOf(parent),
    name: id,
    startTimeUnixNano: String(startNs),
    endTimeUnixNano: String(startNs + 1_000_000_000n),
    attributes: keyValues(attributes),
  }));
}

async function send(daemon, scope, spans) {
  const response = await fetch(`${daemon.url}/v1/traces`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ resourceSpans: [{ scopeSpans: [{ scope: { name: scope }, spans }] }] }),
  });
  const answer = await response.text();
  if (!response.ok) throw new Error(`Sending gave ${response.status}: ${answer}`);
}

/** One check for each case and each way of delivering it. */
export async function moneyChecks(folder) {
  const cases = JSON.parse(await readFile(join(folder, 'cases', 'money.json'), 'utf8'));
  return cases.flatMap((example) =>
    Object.entries(DELIVERIES).map(([way, batchesOf]) => ({
      name: `money/${example.name} (${way})`,
      async run(daemon) {
        for (const batch of batchesOf(spansOf(example))) await send(daemon, example.scope, batch);
        return compareTotals(daemon, { traces: 1, span_count: example.spans.length, ...example.expect });
      },
    })),
  );
}
