import { DIMENSIONS } from '../../model/dimensions.js';
import { pick, type Query } from '../data/query.js';
import { openNames } from '../format/dimensions.js';
import { itemLink, listLink, route } from '../shell/route.js';

const TABS = [
  ['', 'Overview'],
  ['breakdown', 'Breakdown'],
  ['change', 'Why it changed'],
  ['latency', 'Latency'],
  ['scores', 'Scores'],
  ['budgets', 'Budgets'],
] as const;

export const USAGE_FIELDS = DIMENSIONS.map(({ column, title, name }) => ({
  name: column,
  label: title,
  dimension: name,
}));

export const usageFilters = (address: Query): Query =>
  pick(address, [
    ...USAGE_FIELDS.map(({ name }) => name),
    ...openNames(address, 'label').map((name) => `label.${name}`),
  ]);

export const usagePeriod = (address: Query): Query =>
  pick(address, address.from || address.to ? ['from', 'to'] : ['period']);

export function UsageTabs() {
  const { id = '', query } = route.value;
  const kept = { ...usageFilters(query), ...usagePeriod(query) };
  return (
    <nav class="tabs controls" aria-label="Views of usage">
      {TABS.map(([name, title]) => (
        <a
          key={name}
          href={name ? itemLink('usage', name, kept) : listLink('usage', kept)}
          aria-current={name === id ? 'page' : undefined}
        >
          {title}
        </a>
      ))}
    </nav>
  );
}
