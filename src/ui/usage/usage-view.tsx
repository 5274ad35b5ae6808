import { useState } from 'preact/hooks';
import { choosesCalls, GROUPINGS } from '../../model/dimensions.js';
import { plural } from '../format/numbers.js';
import { Report } from '../reports/report.js';
import type { Route } from '../shell/route.js';
import { Breakdown, FIRST_ROWS } from './breakdown.js';
import { loadUsage, type Usage } from './load-usage.js';
import { MeasureCard } from './measure-card.js';
import { MEASURES } from './measures.js';
import { NoUsage } from './no-usage.js';
import { Activity, Caching } from './side-figures.js';
import { UnpricedModels } from './unpriced-models.js';
import { UsageCsv } from './usage-csv.js';
import { usageFilters } from './usage-tabs.js';

function Figures({ usage, needRows }: { usage: Usage; needRows(count: number): void }) {
  const { current, scope } = usage;
  const isByCall = choosesCalls(scope);
  const unpriced = current.unpriced_call_count + current.unpriced_embedding_count;
  return (
    <>
      {current.uncertain_call_count > 0 && (
        <p class="notice warn">The cost of {plural(current.uncertain_call_count, 'call')} rests on an assumption.</p>
      )}
      {current.unmetered_call_count > 0 && (
        <p class="notice warn">
          The cost leaves out {plural(current.unmetered_call_count, 'call')} that reported no usage.
        </p>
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

const actionsFor = (usage: Usage) => (
  <>
    {usage.bucketsBefore.some(({ point }) => point) && (
      <span class="legend wide-only">
        <span class="row">
          <i class="swatch dashed" />
          The period before
        </span>
      </span>
    )}
    <UsageCsv route="timeseries" query={{ group_by: usage.step }} asked={usage} name="usage" />
  </>
);

export function UsageView({ query }: Pick<Route, 'query'>) {
  const [rows, setRows] = useState(FIRST_ROWS);
  const needRows = (count: number) => setRows(Math.max(rows, count));
  // The totals and their tables come in one answer, so that they agree while traffic flows.
  return (
    <Report ofSummary={{ breakdowns: GROUPINGS.join(), limit: rows + 1 }} load={loadUsage} actions={actionsFor}>
      {(usage) =>
        usage.buckets.some(({ point }) => point) ? (
          <Figures usage={usage} needRows={needRows} />
        ) : (
          <NoUsage filters={usageFilters(query)} />
        )
      }
    </Report>
  );
}
