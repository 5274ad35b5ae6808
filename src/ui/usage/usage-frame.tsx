// What every view of usage has around it.
import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { DIMENSIONS } from '../../model/dimensions.js';
import { pick, type Query } from '../data/query.js';
import { openNames } from '../format/dimensions.js';
import { PERIODS } from '../format/period.js';
import { dayAndMinute, timeZone } from '../format/time.js';
import { FilterBar } from '../parts/filter-bar.js';
import { PeriodFilter } from '../parts/period-filter.js';
import { ViewHeading } from '../parts/view-heading.js';
import { useLabelFields } from '../search/search-fields.js';
import { itemLink, listLink, useRoute } from '../shell/route.js';
import type { Period } from './buckets.js';

const TABS = [
  ['', 'Overview'],
  ['breakdown', 'Breakdown'],
  ['change', 'Why it changed'],
  ['latency', 'Latency'],
  ['scores', 'Scores'],
  ['budgets', 'Budgets'],
] as const;

const FIELDS = DIMENSIONS.map(({ column, title, name }) => ({ name: column, label: title, dimension: name }));
/** Usage is summed by quarters of an hour, which an hour to the minute would cut. */
const USAGE_PERIODS = Array.from(PERIODS.keys()).filter((name) => name !== '1h');

export const usageFilters = (address: Query): Query =>
  pick(address, [...FIELDS.map(({ name }) => name), ...openNames(address, 'label').map((name) => `label.${name}`)]);

export const usagePeriod = (address: Query): Query =>
  pick(address, address.from || address.to ? ['from', 'to'] : ['period']);

export const periodText = ({ from, to }: Period): string =>
  [from, to].map((time) => dayAndMinute(Date.parse(time))).join(' to ');

export function UsageTabs() {
  const { id = '', query } = useRoute();
  const kept = { ...usageFilters(query), ...usagePeriod(query) };
  return (
    <nav class="tabs" aria-label="Views of usage">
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

interface UsageFrameProps {
  period: Period | undefined;
  /** Beside the heading. */
  actions?: ComponentChildren;
  /** Beside the period. */
  controls?: ComponentChildren;
  children: ComponentChildren;
}

export function UsageFrame({ period, actions, controls, children }: UsageFrameProps) {
  const [wasOpened, setOpened] = useState(false);
  const labels = useLabelFields(useRoute().query, wasOpened);
  return (
    <div class="view">
      <ViewHeading title="Usage" note={period && `${periodText(period)} (${timeZone})`}>
        {actions}
      </ViewHeading>
      <UsageTabs />
      <FilterBar view="usage" fields={[...FIELDS, ...labels]} onOpen={() => setOpened(true)}>
        <PeriodFilter fallback="24h" periods={USAGE_PERIODS} />
        {controls}
      </FilterBar>
      {children}
    </div>
  );
}
