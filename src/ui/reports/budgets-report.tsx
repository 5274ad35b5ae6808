import type { BudgetList } from '../../api/budgets.js';
import { getJson } from '../data/request.js';
import { useAnswer } from '../data/use-answer.js';
import { csvOf } from '../format/csv.js';
import { titleOf } from '../format/dimensions.js';
import { count, dollars } from '../format/numbers.js';
import { dayAndMinute } from '../format/time.js';
import { Bar } from '../parts/bar.js';
import { TableCard } from '../parts/card.js';
import { Cost } from '../parts/cost.js';
import { Label } from '../parts/label.js';
import { SaveButton } from '../parts/save-button.js';
import { SettingsAdvice } from '../parts/settings-advice.js';
import { WhenLoaded } from '../parts/states.js';
import type { Column } from '../parts/table.js';
import { ViewHeading } from '../parts/view-heading.js';
import { UsageTabs } from '../usage/usage-tabs.js';
import { USAGE_EVERY_MS } from './report.js';

type Budget = BudgetList['budgets'][number];
type Spender = Budget['spenders'][number];

function leftCell({ remaining_usd, unpriced_call_count, uncertain_call_count }: Spender) {
  if (remaining_usd === 0) return <span class="tag bad">used up</span>;
  return (
    <>
      {unpriced_call_count > 0 && <b class="warn">≤ </b>}
      {uncertain_call_count > 0 && <b class="warn">≈ </b>}
      {dollars(remaining_usd)}
    </>
  );
}

const columnsFor = ({ by, limit_usd }: Budget): Column<Spender>[] => [
  { title: by === 'org' ? 'Organisation' : titleOf(by), class: 'fill', cell: ({ key }) => <Label text={key} /> },
  {
    title: 'Spent',
    class: 'number',
    cell: (row) => (
      <Cost cost={row.spent_usd} unpriced={row.unpriced_call_count} uncertain={row.uncertain_call_count} isMetered />
    ),
  },
  { title: 'Left', class: 'number strong', cell: leftCell },
  {
    title: 'Used',
    class: 'wide-only',
    cell: (row) => <Bar to={row.spent_usd} most={limit_usd} tone={row.remaining_usd === 0 ? 'rise' : undefined} />,
  },
];

function BudgetCard({ budget }: { budget: Budget }) {
  const { name, limit_usd, resets_at, spenders, spender_count } = budget;
  const until = resets_at ? `until ${dayAndMinute(Date.parse(resets_at))}` : 'in a moving window';
  const aside = <span class="muted">{`${dollars(limit_usd)} ${until}`}</span>;
  const none = 'Nothing has been spent, so all of it is left.';
  return (
    <TableCard title={name} aside={aside} columns={columnsFor(budget)} rows={spenders} none={none}>
      {spender_count > spenders.length && (
        <p class="pager muted">{`The ${spenders.length} of ${count(spender_count)} that spent most`}</p>
      )}
    </TableCard>
  );
}

function NoBudgets() {
  return (
    <div class="card">
      <div class="state instructions">
        <h2>No budgets yet</h2>
        <p>A budget limits what each user, agent, model or value of a label may spend, and alerts past that.</p>
        <SettingsAdvice text={'alerts:\n  budgets:\n    - { by: user, limit_usd: 50, period: month }'} />
      </div>
    </div>
  );
}

async function budgetsFile(): Promise<Blob> {
  const { budgets } = await getJson<BudgetList>('v1/budgets/spenders', { limit: 1_000_000 });
  return csvOf(
    budgets.flatMap(({ spenders, spender_count: _, ...budget }) => spenders.map((row) => ({ ...budget, ...row }))),
  );
}

export function BudgetsReport() {
  const loaded = useAnswer<BudgetList>('v1/budgets/spenders', {}, USAGE_EVERY_MS);
  return (
    <div class="view">
      <ViewHeading title="Usage" note="Budgets count embeddings too, and no demo data">
        <SaveButton label="CSV" title="Save what each has spent" fileName="budgets.csv" file={budgetsFile} />
      </ViewHeading>
      <UsageTabs />
      <WhenLoaded loaded={loaded}>
        {({ budgets }) =>
          budgets.length === 0 ? (
            <NoBudgets />
          ) : (
            <div class="pairs">
              {budgets.map((budget, at) => (
                <BudgetCard key={at} budget={budget} />
              ))}
            </div>
          )
        }
      </WhenLoaded>
    </div>
  );
}
