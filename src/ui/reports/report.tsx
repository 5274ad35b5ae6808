import type { ComponentChildren } from 'preact';
import type { UsageSummary, UsageTotals } from '../../api/usage-json.js';
import type { ValueList } from '../../api/values.js';
import { type Query, queryString } from '../data/query.js';
import { getJson } from '../data/request.js';
import { useLoad } from '../data/use-load.js';
import { timeZone } from '../format/time.js';
import { WhenLoaded } from '../parts/states.js';
import { useRoute } from '../shell/route.js';
import { USAGE_EVERY_MS } from '../usage/load-usage.js';
import { UsageFrame, usageFilters, usagePeriod } from '../usage/usage-frame.js';

export interface Asked {
  /** The filters and the period, as the address names them. */
  named: Query;
  /** The same with the period's exact ends, so that all figures agree. */
  scope: Query;
  totals: UsageTotals;
  totalsBefore: UsageTotals;
  /** A usage route's answer within `scope`. */
  get<Answer>(route: string, query: Query): Promise<Answer>;
  valuesOf(dimension: string): Promise<string[]>;
}

async function ask(address: Query, signal: AbortSignal): Promise<Asked> {
  const filters = usageFilters(address);
  const named: Query = { ...filters, ...usagePeriod(address), tz: timeZone };
  const { current, previous } = await getJson<UsageSummary>('v1/usage/summary', named, signal);
  const scope = { ...filters, from: current.from, to: current.to };
  return {
    named,
    scope,
    totals: current,
    totalsBefore: previous,
    get: (route, query) => getJson(`v1/usage/${route}`, { ...scope, tz: timeZone, ...query }, signal),
    valuesOf: async (dimension) =>
      (await getJson<ValueList>('v1/values', { dimension, from: current.from, to: current.to }, signal)).values,
  };
}

interface ReportProps<Value> {
  /** Its own choices, which it keeps in the address. */
  controls?: ComponentChildren;
  load(asked: Asked): Promise<Value>;
  children(value: Value, asked: Asked): ComponentChildren;
}

/** One question about the usage that the address chooses. */
export function Report<Value>({ controls, load, children }: ReportProps<Value>) {
  const { query } = useRoute();
  async function loadAll(signal: AbortSignal) {
    const asked = await ask(query, signal);
    return { asked, value: await load(asked) };
  }
  const loaded = useLoad(queryString(query), loadAll, USAGE_EVERY_MS);
  return (
    <UsageFrame period={loaded.value?.asked.totals} controls={controls}>
      <WhenLoaded loaded={loaded} rows={10}>
        {({ value, asked }) => children(value, asked)}
      </WhenLoaded>
    </UsageFrame>
  );
}
