import { groupBy } from '../../model/group-by.js';
import { type PicoUsd, picoToUsd } from '../../model/money.js';
import { DAY_MS, floorTo } from '../../totals/usage-buckets.js';
import type { Read } from '../reading.js';
import type { BilledLine } from './billed-line.js';
import { causeOf } from './causes.js';
import { sum } from './figures.js';
import { type Pair, pairDay } from './pair-day.js';
import { openLedger } from './read-ledger.js';

export type Day = { day: string; provider: string; pairs: Pair[] };

const dollars = (amount?: PicoUsd) => (amount === undefined ? null : picoToUsd(amount));

/** Only the providers and days that the lines have, oldest first. */
export async function compareDays(lines: BilledLine[], read: Read): Promise<Day[]> {
  const days: Day[] = [];
  const readLedger = await openLedger(read);
  for (const [dayMs, ofDay] of groupBy(lines, ({ fromMs }) => floorTo(fromMs, DAY_MS))) {
    const ledger = await readLedger(dayMs);
    for (const [provider, billed] of groupBy(ofDay, (line) => line.provider)) {
      const ours = ledger.filter((line) => line.provider === provider);
      const pairs = pairDay(billed, ours);
      days.push({ day: new Date(dayMs).toISOString().slice(0, 10), provider, pairs });
    }
  }
  return days.sort((a, b) => a.day.localeCompare(b.day) || a.provider.localeCompare(b.provider));
}

function costsOf({ billed, ledger }: Pick<Pair, 'billed' | 'ledger'>, isUnknown = false) {
  const ours = isUnknown ? undefined : ledger.cost;
  return {
    billed_cost: dollars(billed.cost),
    ledger_cost: dollars(ours),
    difference: billed.cost === undefined || ours === undefined ? null : dollars(billed.cost - ours),
    unpriced_call_count: ledger.unpriced ?? 0,
    uncertain_call_count: ledger.uncertain ?? 0,
  };
}

function rowOf(pair: Pair, { day, provider, pairs }: Day) {
  const { model, covers, billed, ledger } = pair;
  const { cause = null, explanation = null, discount_percent = null } = causeOf(pair, pairs) ?? {};
  return {
    day,
    provider,
    model,
    covers,
    ...costsOf(pair, Boolean(ledger.unpriced) && !ledger.cost),
    billed_input_tokens: billed.input ?? null,
    ledger_input_tokens: ledger.input ?? 0,
    billed_output_tokens: billed.output ?? null,
    ledger_output_tokens: ledger.output ?? 0,
    billed_call_count: billed.calls ?? null,
    ledger_call_count: ledger.calls ?? 0,
    cause,
    explanation,
    discount_percent,
  };
}

const totalOf = (pairs: Pair[]) => ({
  billed: sum(pairs.map(({ billed }) => billed)),
  ledger: sum(pairs.map(({ ledger }) => ledger)),
});

const hasCost = ({ billed }: Pair) => billed.cost !== undefined;

/** Of the days that have no cost export, with each token once. */
function tokenTotal(days: Day[]) {
  const pairsOf = ({ pairs }: Day) => pairs.filter(({ covers }) => covers === 'day' || pairs.at(-1)?.covers !== 'day');
  return totalOf(days.filter(({ pairs }) => !pairs.some(hasCost)).flatMap(pairsOf));
}

const costTotal = (days: Day[]) => totalOf(days.flatMap(({ pairs }) => pairs.filter(hasCost)));

/** The totals leave out the ledger's cost of days for which only usage was exported, unless all are such. */
export function reportOf(days: Day[]) {
  const rows = days.flatMap((day) => day.pairs.map((pair) => rowOf(pair, day)));
  const isOnlyUsage = rows.length > 0 && rows.every(({ billed_cost }) => billed_cost === null);
  return { rows, ...costsOf(isOnlyUsage ? { ...tokenTotal(days), billed: {} } : costTotal(days)) };
}

export type Report = ReturnType<typeof reportOf>;

/** By how many percent of the billed figure the ledger is off: in cost, and in tokens where no cost was exported. */
export function deviations(days: Day[]): Record<string, number> {
  const percent = (gap: number, billed = 0) => gap && Math.abs((gap * 100) / billed);
  const [costs, { billed, ledger }] = [costTotal(days), tokenTotal(days)];
  return {
    cost: percent(Number(costs.billed.cost) - Number(costs.ledger.cost), Number(costs.billed.cost)),
    'input tokens': percent((billed.input ?? 0) - (ledger.input ?? 0), billed.input),
    'output tokens': percent((billed.output ?? 0) - (ledger.output ?? 0), billed.output),
  };
}
