import type { ComponentChildren } from 'preact';
import type { UsageChange } from '../../api/usage-change.js';
import { capital, filterOf, titleOf } from '../format/dimensions.js';
import { plural } from '../format/numbers.js';
import { periodText } from '../format/period.js';
import { Bar } from '../parts/bar.js';
import { Card, TableCard } from '../parts/card.js';
import { Cost, isUnknown } from '../parts/cost.js';
import { RowLabel } from '../parts/label.js';
import { type Column, Table } from '../parts/table.js';
import { callsCost } from '../parts/total-cost.js';
import { changedLink } from '../shell/route.js';
import { UsageCsv } from '../usage/usage-csv.js';
import { causesOf, changeSentence, signedDollars } from './change-words.js';
import { type Asked, Report } from './report.js';

const DRIVERS_SHOWN = 12;

interface Step {
  title: string;
  note?: string;
  figure: ComponentChildren;
  from: number;
  to: number;
  tone?: 'rise' | 'fall';
}

const toneOf = (difference: number) => (difference > 0 ? 'rise' : 'fall');

/** From the earlier cost to the later one, each cause beginning where the last one ended. */
function stepsOf(change: UsageChange): Step[] {
  const total = (title: string, cost: number, side: UsageChange['current']): Step => ({
    title,
    note: periodText(side),
    figure: <Cost cost={cost} unpriced={side.unpriced_call_count} uncertain={side.uncertain_call_count} isMetered />,
    from: 0,
    to: cost,
  });
  let reached = change.previous_cost;
  const causes = causesOf(change).map(({ words, difference }): Step => {
    const from = reached;
    reached += difference;
    return { title: capital(words), figure: signedDollars(difference), from, to: reached, tone: toneOf(difference) };
  });
  return [
    total('The period before', change.previous_cost, change.previous),
    ...causes,
    total('This period', change.current_cost, change.current),
  ];
}

function Causes({ change }: { change: UsageChange }) {
  const steps = stepsOf(change);
  const most = Math.max(...steps.map(({ to }) => to));
  const titleCell = ({ title, note }: Step) => (
    <>
      {title} <small class="apart">{note}</small>
    </>
  );
  const columns: Column<Step>[] = [
    { title: 'Cause', cell: titleCell },
    { title: 'Cost', class: 'number', cell: ({ figure }) => figure },
    { title: 'Step by step', class: 'fill', cell: ({ from, to, tone }) => <Bar {...{ from, to, tone, most }} /> },
  ];
  const classOf = ({ tone }: Step) => (tone ? undefined : 'strong');
  return <Table label="Causes" columns={columns} rows={steps} classOf={classOf} />;
}

function Drivers({ drivers }: Pick<UsageChange, 'drivers'>) {
  const most = Math.abs(drivers[0]?.difference ?? 0);
  const columns: Column<UsageChange['drivers'][number]>[] = [
    { title: 'Kind', class: 'muted', cell: ({ dimension }) => titleOf(dimension) },
    {
      title: 'Name',
      class: 'fill',
      cell: ({ dimension, key }) => <RowLabel text={key} href={changedLink({ [filterOf(dimension)]: key })} />,
    },
    { title: 'Difference', class: 'number strong', cell: ({ difference }) => signedDollars(difference) },
    {
      title: 'Size',
      class: 'wide-only',
      cell: ({ difference }) => <Bar to={Math.abs(difference)} most={most} tone={toneOf(difference)} />,
    },
  ];
  return (
    <TableCard
      title="What moved most"
      aside={<span class="muted">A call counts under each kind</span>}
      columns={columns}
      rows={drivers.slice(0, DRIVERS_SHOWN)}
      keyOf={({ dimension, key }) => `${dimension} ${key}`}
    />
  );
}

function Explanation({ change, asked }: { change: UsageChange; asked: Asked }) {
  const { previous, current, drivers } = change;
  const unpriced = previous.unpriced_call_count + current.unpriced_call_count;
  if ([asked.previous, asked.current].map(callsCost).some(isUnknown)) {
    return <p class="notice warn">The change is unknown: in one of the two periods, no call’s cost is known.</p>;
  }
  const embeddings = ({ embedding_cost, unpriced_embedding_count }: Asked['current']) => (
    <Cost cost={embedding_cost} unpriced={unpriced_embedding_count} isMetered />
  );
  return (
    <>
      <p class="lead">{changeSentence(change)}</p>
      {asked.isUnfinished && (
        <p class="notice">This period is not over yet, and is set against the whole of the one before.</p>
      )}
      {unpriced > 0 && <p class="notice warn">This leaves out {plural(unpriced, 'call')} without a price.</p>}
      <div class="pairs">
        <Card title="Causes" aside={<UsageCsv route="change" asked={{ ...asked, scope: asked.named, current }} />}>
          <Causes change={change} />
          {asked.current.embedding_call_count + asked.previous.embedding_call_count > 0 && (
            <p class="pager muted">
              <span>
                Embeddings are apart: {embeddings(asked.current)}, against {embeddings(asked.previous)} before.
              </span>
            </p>
          )}
        </Card>
        {drivers.length > 0 && <Drivers drivers={drivers} />}
      </div>
    </>
  );
}

export function ChangeReport() {
  const load = async ({ get, named }: Asked) => ({
    change: await get<UsageChange>('change', { from: null, to: null, ...named }),
  });
  return <Report load={load}>{({ change, ...asked }) => <Explanation change={change} asked={asked} />}</Report>;
}
