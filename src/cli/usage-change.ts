// Why a period cost more or less than the one before.
import type { UsageChange } from '../api/usage-change.js';
import { showUsd } from '../model/money.js';
import { EFFECTS } from '../totals/cost-change.js';
import { shareBar } from './bars.js';
import { NONE } from './figures.js';
import { paragraph, screenWidth } from './screen.js';
import { type Cell, type Column, formatTable } from './table.js';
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

const signed = (dollars: number) => `${dollars > 0 ? '+' : ''}${showUsd(dollars)}`;

function differences(names: Column[], rows: [names: Cell[], dollars: number][]): string[] {
  const largest = Math.max(...rows.map(([, dollars]) => Math.abs(dollars)));
  const cells = rows.map(([cells, dollars]): Cell[] => {
    const bar: Cell = (width) => ({
      text: shareBar(Math.abs(dollars) / largest, width),
      tint: dollars > 0 ? 'red' : 'green',
    });
    return dollars === 0 ? [...cells, NONE] : [...cells, signed(dollars), bar];
  });
  const columns = [...names, { title: 'DIFFERENCE', right: true }, { title: '', width: 24, least: 8, spare: 1 }];
  return formatTable(columns, cells, screenWidth());
}

function notes({ previous, current }: UsageChange): string[] {
  const [unpriced, uncertain] = [
    previous.unpriced_call_count + current.unpriced_call_count,
    previous.uncertain_call_count + current.uncertain_call_count,
  ];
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
  const why = differences(
    [{ title: 'WHY', least: 12 }],
    EFFECTS.map((name) => [[wordsFor(name)], effects[name]]),
  );
  const who = differences(
    [{ title: 'MOVED MOST' }, { title: '', least: 16 }],
    drivers.slice(0, mostDrivers).map(({ dimension, key, difference }) => [[dimension, safeText(key)], difference]),
  );
  return [heading, now + before > 0 ? why : [], drivers.length > 0 ? who : [], notes(change)];
}
