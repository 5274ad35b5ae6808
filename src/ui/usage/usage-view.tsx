import { useState } from 'preact/hooks';
import { choosesCalls, GROUPINGS } from '../../model/dimensions.js';
import { queryString } from '../data/query.js';
import { useLoad } from '../data/use-load.js';
import { plural } from '../format/numbers.js';
import { periodName } from '../format/period.js';
import { timeZone } from '../format/time.js';
import { DownloadButton } from '../parts/download-button.js';
import { WhenLoaded } from '../parts/states.js';
import type { Route } from '../shell/route.js';
import { Breakdown, FIRST_ROWS } from './breakdown.js';
import { loadUsage, USAGE_EVERY_MS, type Usage } from './load-usage.js';
import { MeasureCard } from './measure-card.js';
import { MEASURES } from './measures.js';
import { NoUsage } from './no-usage.js';
import { Activity, Caching } from './side-figures.js';
import { UnpricedModels } from './unpriced-models.js';
import { UsageFrame, usageFilters, usagePeriod } from './usage-frame.js';

function Figures({ usage, needRows }: { usage: Usage; needRows(count: number): void }) {
  const { current, scope } = usage;
  const isByCall = choosesCalls(scope);
  const unpriced = current.unpriced_call_count + current.unpriced_embedding_count;
  return (
    <>
      {current.uncertain_call_count > 0 && (
        <p class="notice warn">The cost of {plural(current.uncertain_call_count, 'call')} rests on an assumption.</p>
      )}
      {unpriced > 0 && (
        <p class="notice warn">
          The cost leaves out {plural(unpriced, 'call')} without a price.{' '}
          <button
            type="button"
            class="link"
            onClick={() => document.querySelector('section[aria-label="Unpriced models"]')?.scrollIntoView()}
          >
            See the models
          </button>
        </p>
      )}
      {isByCall && <p class="notice">Requests and errors belong to no model or provider, so they are not shown.</p>}
      <div class="pairs">
        {MEASURES.filter(({ isByTrace }) => !(isByTrace && isByCall)).map((measure) => (
          <MeasureCard key={measure.title} measure={measure} usage={usage} />
        ))}
        <Caching totals={current} />
        <Activity totals={current} />
        {GROUPINGS.map((split) => (
          <Breakdown key={split} {...{ split, usage, needRows }} />
        ))}
      </div>
      {usage.unpriced.length > 0 && <UnpricedModels usage={usage} />}
    </>
  );
}

export function UsageView({ query }: Pick<Route, 'query'>) {
  const when = usagePeriod(query);
  const filters = usageFilters(query);
  const [rows, setRows] = useState(FIRST_ROWS);
  const needRows = (count: number) => setRows(Math.max(rows, count));
  const loaded = useLoad(
    queryString({ ...when, ...filters, rows }),
    (signal) => loadUsage(when, filters, rows + 1, signal),
    USAGE_EVERY_MS,
  );
  const usage = loaded.value;
  const actions = usage && (
    <>
      {usage.bucketsBefore.some(({ point }) => point) && (
        <ul class="legend wide-only">
          <li>
            <i class="swatch dashed" />
            The period before
          </li>
        </ul>
      )}
      <DownloadButton
        label="CSV"
        title={`Save these figures, by ${usage.step}`}
        path="v1/usage/timeseries"
        query={{ ...usage.scope, group_by: usage.step, tz: timeZone, format: 'csv' }}
        fileName={`usage-${periodName(usage.current)}.csv`}
        isStale={loaded.loading}
      />
    </>
  );
  return (
    <UsageFrame period={usage?.current} actions={actions}>
      <WhenLoaded loaded={loaded} rows={10}>
        {(value) =>
          value.buckets.some(({ point }) => point) ? (
            <Figures usage={value} needRows={needRows} />
          ) : (
            <NoUsage filters={filters} />
          )
        }
      </WhenLoaded>
    </UsageFrame>
  );
}
