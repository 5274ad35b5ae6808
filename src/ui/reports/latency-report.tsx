import type { LatencyRow, UsageLatency } from '../../api/usage-latency.js';
import { choosesCalls } from '../../model/dimensions.js';
import { TIMED, type Timed, timesModels } from '../../model/latency.js';
import type { Query } from '../data/query.js';
import { titleOf } from '../format/dimensions.js';
import { count, percent } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { TableCard } from '../parts/card.js';
import { RowLabel } from '../parts/label.js';
import { Empty } from '../parts/states.js';
import type { Column } from '../parts/table.js';
import { changedLink, go, listLink, type Route } from '../shell/route.js';
import { UsageCsv } from '../usage/usage-csv.js';
import { type Asked, Report } from './report.js';

const ROWS_AT_A_TIME = 25;

const SPANS_OF: Record<Timed, (key: string) => Query> = {
  model: (model) => ({ span_type: 'llm_call', model }),
  tool: (tool_name) => ({ span_type: 'tool_call', tool_name }),
  // Of any type, because a run may be a trace without an agent's span.
  agent: (agent_id) => ({ agent_id }),
  embedding_model: (model) => ({ span_type: 'embedding', model }),
};

const timeColumn = (title: string, key: keyof LatencyRow & `${string}_ms`, shown = ''): Column<LatencyRow> => ({
  title,
  class: `number ${shown}`,
  cell: (row) => duration(row[key] ?? null),
});

function columnsFor(timed: Timed, { scope }: Asked): Column<LatencyRow>[] {
  // Spans cannot be searched by these two, and a link without them would show more than the row counts.
  const canLink = !scope.entry_agent_id && !scope.service_tier;
  const spansLink = (key: string | null, more: Query) =>
    key !== null && canLink ? listLink('spans', { ...scope, ...SPANS_OF[timed](key), ...more }) : undefined;
  const nameCell = ({ key }: LatencyRow) => <RowLabel text={key} href={spansLink(key, { sort: 'duration' })} />;
  function failedCell({ key, error_count, count: all }: LatencyRow) {
    if (error_count === 0) return <span class="muted">0</span>;
    const text = (
      <span class="bad">
        {count(error_count)} <span class="wide-only">({percent(error_count / all)})</span>
      </span>
    );
    const href = spansLink(key, { status: 'error' });
    return href ? <a href={href}>{text}</a> : text;
  }
  const firstToken = [
    timeColumn('First token, median', 'ttft_p50_ms', 'wide-only'),
    timeColumn('First token, p95', 'ttft_p95_ms', 'widest-only'),
  ];
  return [
    { title: titleOf(timed), class: 'fill', cell: nameCell },
    ...(timed === 'model' ? firstToken : []),
    { title: timed === 'agent' ? 'Runs' : 'Calls', class: 'number wide-only', cell: (row) => count(row.count) },
    { title: 'Failed', class: 'number', cell: failedCell },
    timeColumn('Median', 'p50_ms', 'strong'),
    timeColumn('p95', 'p95_ms'),
    timeColumn('p99', 'p99_ms', 'wide-only'),
  ];
}

function LatencyCard({ timed, rows, has_more, asked }: UsageLatency & { timed: Timed; asked: Asked }) {
  const title = `Latency by ${titleOf(timed).toLowerCase()}`;
  const aside = <UsageCsv route="latency" asked={asked} query={{ group_by: timed }} name={`latency-by-${timed}`} />;
  const columns = columnsFor(timed, asked);
  const showMore = has_more && (() => go(changedLink({ rows: rows.length + ROWS_AT_A_TIME })));
  return <TableCard {...{ title, aside, columns, rows, showMore }} keyOf={({ key }) => key ?? ''} />;
}

export function LatencyReport({ query }: Pick<Route, 'query'>) {
  async function load({ get, scope }: Asked) {
    const limit = Number(query.rows) || ROWS_AT_A_TIME;
    const answers = TIMED.filter((timed) => timesModels(timed) || !choosesCalls(scope)).map(async (timed) => ({
      timed,
      ...(await get<UsageLatency>('latency', { group_by: timed, limit })),
    }));
    return { answers: (await Promise.all(answers)).filter(({ rows }) => rows.length > 0) };
  }
  return (
    <Report load={load}>
      {({ answers, ...asked }) =>
        answers.length === 0 ? (
          <div class="card">
            <Empty title="No call ended in this period" />
          </div>
        ) : (
          <>
            {answers.map((answer) => (
              <LatencyCard key={answer.timed} {...answer} asked={asked} />
            ))}
            <p class="muted">Percentiles include the failures, and are within 3% of exact.</p>
          </>
        )
      }
    </Report>
  );
}
