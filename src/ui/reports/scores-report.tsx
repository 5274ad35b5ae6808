import { Choice } from '../parts/choice.js';
import { Empty } from '../parts/states.js';
import type { Route } from '../shell/route.js';
import { Groupings } from './breakdown-report.js';
import { BreakdownTable, loadRows } from './breakdown-table.js';
import { type Asked, Report } from './report.js';

export function ScoresReport({ query }: Pick<Route, 'query'>) {
  async function load(asked: Asked) {
    const names = await asked.valuesOf('score');
    const score = query.score || names[0];
    return { names, table: score && (await loadRows(asked, query, score)) };
  }
  return (
    <Report controls={<Groupings query={query} />} load={load}>
      {({ names, table, ...asked }) =>
        table ? (
          <>
            <div class="controls">
              <Choice name="score" label="Score" choices={names} fallback={table.query.score} titleOf={String} />
            </div>
            <BreakdownTable {...asked} {...table} />
          </>
        ) : (
          <div class="card">
            <Empty title="No scores in this period">
              <p>
                Send them to <code>POST /v1/scores</code>, or as <code>gen_ai.evaluation.result</code> events.
              </p>
            </Empty>
          </div>
        )
      }
    </Report>
  );
}
