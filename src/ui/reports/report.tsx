import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { UsageSummary } from '../../api/usage-json.js';
import type { ValueList } from '../../api/values.js';
import { type Query, queryString } from '../data/query.js';
import { getJson } from '../data/request.js';
import { useLoad } from '../data/use-load.js';
import { PERIODS, periodText } from '../format/period.js';
import { timeZone } from '../format/time.js';
import { FilterBar } from '../parts/filter-bar.js';
import { PeriodFilter } from '../parts/period-filter.js';
import { Stale, WhenLoaded } from '../parts/states.js';
import { ViewHeading } from '../parts/view-heading.js';
import { useLabelFields } from '../search/search-fields.js';
import { route } from '../shell/route.js';
import { USAGE_FIELDS, UsageTabs, usageFilters, usagePeriod } from '../usage/usage-tabs.js';

export const USAGE_EVERY_MS = 30_000;
/** Usage is summed by quarters of an hour, which an hour to the minute would cut. */
const USAGE_PERIODS = Array.from(PERIODS.keys()).filter((name) => name !== '1h');

/** The present is rounded up to a quarter of an hour, by a clock that may differ from the reader's. */
const NEAR_MS = 1_800_000;

export type Asked = Awaited<ReturnType<typeof ask>>;

/** The summary settles the exact period, for which all else is asked, so that the figures agree. */
async function ask(address: Query, ofSummary: Query, signal: AbortSignal) {
  const filters = usageFilters(address);
  /** The filters and the period, as the address names them. */
  const named: Query = { ...filters, ...usagePeriod(address), tz: timeZone };
  const summary = await getJson<UsageSummary>('v1/usage/summary', { ...named, ...ofSummary }, signal);
  const { from, to } = summary.current;
  /** The same with the period's exact ends. */
  const scope: Query = { ...filters, from, to };
  const get = <Answer,>(route: string, query: Query = {}) =>
    getJson<Answer>(`v1/usage/${route}`, { ...scope, tz: timeZone, ...query }, signal);
  const valuesOf = async (dimension: string) =>
    (await getJson<ValueList>('v1/values', { dimension, from, to }, signal)).values;
  /** Whether the period before is a whole one, of which this has had only a part. */
  const isUnfinished = named.period === 'today' || named.period === 'month' || Date.parse(to) > Date.now() + NEAR_MS;
  return { ...summary, isUnfinished, named, scope, get, valuesOf };
}

interface ReportProps<Value> {
  /** What else the summary is to hold. */
  ofSummary?: Query;
  /** Its own choices, which it keeps in the address. */
  controls?: ComponentChildren;
  load(asked: Asked): Promise<Value>;
  /** Beside the heading. */
  actions?(found: Asked & Value): ComponentChildren;
  children(found: Asked & Value): ComponentChildren;
}

/** One question about the usage that the address chooses. */
export function Report<Value>({ ofSummary = {}, controls, load, actions, children }: ReportProps<Value>) {
  const { query } = route.value;
  const [wasOpened, setOpened] = useState(false);
  const labels = useLabelFields(query, wasOpened);
  async function loadAll(signal: AbortSignal) {
    const asked = await ask(query, ofSummary, signal);
    return { ...asked, ...(await load(asked)) };
  }
  const loaded = useLoad(queryString({ ...query, ...ofSummary }), loadAll, USAGE_EVERY_MS);
  const found = loaded.value;
  return (
    <div class="view">
      <ViewHeading title="Usage" note={found && `${periodText(found.current)} (${timeZone})`}>
        <Stale.Provider value={loaded.loading}>{found && actions?.(found)}</Stale.Provider>
      </ViewHeading>
      <UsageTabs />
      <FilterBar fields={[...USAGE_FIELDS, ...labels]} onOpen={() => setOpened(true)}>
        <PeriodFilter fallback="24h" periods={USAGE_PERIODS} />
        {controls}
      </FilterBar>
      <WhenLoaded loaded={loaded}>{children}</WhenLoaded>
    </div>
  );
}
