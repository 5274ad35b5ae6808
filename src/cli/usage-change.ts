// Why a period cost more or less than the one before.
import type { UsageChange } from '../api/usage-change.js';
import { showUsd } from '../model/money.js';
import { EFFECTS } from '../totals/cost-change.js';
import { barColumn } from './bars.js';
import { NONE, showSignedUsd } from './figures.js';
import { paragraph } from './screen.js';
import { type Column, figure, formatTable } from './table.js';
import { counted, safeText } from './terminal.js';
import { showPeriod } from './usage-summary.js';

/** Each effect when it raises the cost, lowers it, or does neither. */
const WORDS = {
  calls: ['More calls', 'Fewer calls', 'Number of calls'],
  call_size: ['Larger calls', 'Smaller calls', 'Size of calls'],
  caching: ['Less caching', 'More caching', 'Caching'],
  model_mix: ['A dearer mix of models', 'A cheaper mix of models', 'Mix of models'],
  prices: ['Higher prices', 'Lower prices', 'Prices'],
};

function differences<Row extends { difference: number }>(rows: Row[], ...names: Column<Row>[]): string[] {
  const amount = figure<Row>('DIFFERENCE', ({ difference }) => (difference === 0 ? NONE : showSignedUsd(difference)));
  const tintOf = ({ difference }: Row) => (difference > 0 ? 'red' : 'green');
  return formatTable([...names, amount, barColumn(rows, ({ difference }) => Math.abs(difference), tintOf)], rows);
}

function notes({ previous, current }: UsageChange): string[] {
  const unpriced = previous.unpriced_call_count + current.unpriced_call_count;
  const uncertain = previous.uncertain_call_count + current.uncertain_call_count;
  const embeddings = `Embeddings are apart: ${showUsd(current.embedding_cost)}, against ${showUsd(previous.embedding_cost)}.`;
  return [
    ...(previous.embedding_cost + current.embedding_cost > 0 ? paragraph(embeddings, 'dim') : []),
    ...(unpriced > 0 ? paragraph(`The costs leave out ${counted(unpriced, 'call')} without a price.`, 'yellow') : []),
    ...(uncertain > 0
      ? paragraph(`The costs hold ${counted(uncertain, 'call')} whose cost is a guess.`, 'yellow')
      : []),
  ];
}

/** As sections. */
export function showChange(change: UsageChange, tz: string, mostDrivers: number): string[][] {
  const { previous_cost: before, current_cost: now, effects, drivers } = change;
  const difference =
    now === before ? 'the same as' : `${showUsd(Math.abs(now - before))} ${now > before ? 'more' : 'less'} than`;
  const heading = [
    ...paragraph(`From ${showPeriod(change.current, tz)}, model calls cost ${showUsd(now)}.`, 'bold'),
    ...paragraph(`That is ${difference} the ${showUsd(before)} from ${showPeriod(change.previous, tz)}.`),
  ];
  const wordsFor = (name: keyof typeof WORDS) => WORDS[name][effects[name] > 0 ? 0 : effects[name] < 0 ? 1 : 2] ?? name;
  const causes = EFFECTS.map((name) => ({ name, difference: effects[name] }));
  const why = differences(causes, { title: 'WHY', least: 12, cell: ({ name }) => wordsFor(name) });
  const who = differences(
    drivers.slice(0, mostDrivers),
    { title: 'MOVED MOST', cell: ({ dimension }) => dimension },
    { title: '', least: 16, cell: ({ key }) => safeText(key) },
  );
  return [heading, now + before > 0 ? why : [], drivers.length > 0 ? who : [], notes(change)];
}
