import { compareAgents } from './compare-agents.js';
import { compareTotals } from './compare-totals.js';
import { readCases, readRecordings, send } from './examples.js';

async function inTurn(daemon, batches) {
  for (const batch of batches) await send(daemon, batch);
}

const alone = (span) => [span];
const repeated = (span) => [[span, span], [span]];

const DELIVERIES = {
  whole: (daemon, spans) => send(daemon, spans),
  'span by span': (daemon, spans) => inTurn(daemon, spans.map(alone)),
  'backwards with repeats': (daemon, spans) => inTurn(daemon, [...spans.toReversed().flatMap(repeated), spans]),
  'all at once': (daemon, spans) => Promise.all(spans.map((span) => send(daemon, [span]))),
};

function checksOf(group, examples) {
  return examples.flatMap(({ name, spans, expect, fields, agents }) =>
    Object.entries(DELIVERIES).map(([way, deliver]) => ({
      name: `${group}/${name} (${way})`,
      async run(daemon) {
        await deliver(daemon, spans());
        const faults = await compareTotals(daemon, expect, fields);
        return agents ? [...faults, ...(await compareAgents(daemon, agents))] : faults;
      },
    })),
  );
}

/** One check for each case or recording, and each way of delivering it. */
export async function moneyChecks(folder) {
  return [
    ...checksOf('money', await readCases(folder, 'cases/money.json')),
    ...checksOf('field', await readCases(folder, 'field/cases.json')),
    ...checksOf('recorded', await readRecordings(folder)),
  ];
}
