import type { SpanJson } from '../../api/span-json.js';
import { count, exactDollars } from '../format/numbers.js';

const TERM_NAMES = new Map([
  ['cache_creation', 'Cache write'],
  ['cache_creation_1h', 'Cache write, 1 h'],
]);

/** Also of a unit, such as `web_searches`, and of an advisor's term, which follows its model and a colon. */
export function termName(term: string): string {
  const [, model, name = term] = /^(.*):([^:]*)$/.exec(term) ?? [];
  const words = TERM_NAMES.get(name) ?? name.replaceAll('_', ' ').replace(/^./, (first) => first.toUpperCase());
  return model ? `${words}, ${model}` : words;
}

type Terms = NonNullable<SpanJson['cost_breakdown']>;

/** Padded to the same number of decimals, so that they add up by eye. */
function aligned(costs: number[]): string[] {
  const texts = costs.map(exactDollars);
  const decimals = (text: string) => text.length - text.indexOf('.');
  const most = Math.max(...texts.map(decimals));
  return texts.map((text) => text + '0'.repeat(most - decimals(text)));
}

export function CostArithmetic({ terms, total }: { terms: Terms; total: number }) {
  const rows = Object.entries(terms).filter(([, term]) => term.tokens !== 0 || term.rate_per_million !== null);
  const isCached = rows.some(([term]) => term.startsWith('cache'));
  const hasUnits = rows.some(([, { tokens }]) => tokens === null);
  const tokenRate = hasUnits ? ' / M' : '';
  const costs = aligned([...rows.map(([, { cost }]) => cost), total]);
  return (
    <table class="arithmetic" aria-label="The arithmetic of its cost">
      <thead>
        <tr>
          <th scope="col">Term</th>
          <th scope="col">{hasUnits ? 'Quantity' : 'Tokens'}</th>
          <th scope="col">{hasUnits ? 'Rate' : 'Per million'}</th>
          <th scope="col">Cost</th>
        </tr>
      </thead>
      <tbody>
        {rows.map(([term, { tokens, rate_per_million, quantity, rate = rate_per_million }], at) => (
          <tr key={term}>
            <th scope="row">{term === 'input' && isCached ? 'Uncached input' : termName(term)}</th>
            <td>{count(quantity ?? tokens)}</td>
            <td>
              {rate === null ? (
                <span class="warn">no rate</span>
              ) : (
                `× ${exactDollars(rate)}${tokens === null ? ' each' : tokenRate}`
              )}
            </td>
            <td>{costs[at]}</td>
          </tr>
        ))}
      </tbody>
      <tfoot>
        <tr>
          <th scope="row" colSpan={3}>
            Total
          </th>
          <td>{costs.at(-1)}</td>
        </tr>
      </tfoot>
    </table>
  );
}
