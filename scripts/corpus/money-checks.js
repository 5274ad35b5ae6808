import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { send, spansOf } from './cases.js';
import { compareTotals } from './compare-totals.js';

/** Each turns a trace's spans into the batches that are sent. */
const DELIVERIES = {
  whole: (spans) => [spans],
  'span by span': (spans) => spans.map((span) => [span]),
  'backwards with repeats': (spans) => [...spans.toReversed().flatMap((span) => [[span, span], [span]]), spans],
};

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
