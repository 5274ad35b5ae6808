import { GROUPINGS } from '../../model/dimensions.js';
import { filterOf, titleOf } from '../format/dimensions.js';
import { Choice } from '../parts/choice.js';
import { useLabelFields } from '../search/search-fields.js';
import type { Route } from '../shell/route.js';
import { CALENDAR_UNITS } from '../usage/breakdown-columns.js';
import { BreakdownTable, loadRows } from './breakdown-table.js';
import { Report } from './report.js';

export function Groupings({ query }: Pick<Route, 'query'>) {
  const choices = [...GROUPINGS, ...useLabelFields(query, true).map(({ name }) => name), ...CALENDAR_UNITS];
  const first = query.by || 'model';
  return (
    <>
      <Choice name="by" label="By" choices={choices} fallback="model" titleOf={titleOf} />
      <Choice
        name="then_by"
        label="and by"
        choices={['', ...choices.filter((each) => filterOf(each) !== filterOf(first))]}
        titleOf={(each) => titleOf(each) || 'Nothing else'}
      />
    </>
  );
}

export function BreakdownReport({ query }: Pick<Route, 'query'>) {
  return (
    <Report controls={<Groupings query={query} />} load={(asked) => loadRows(asked, query)}>
      {(found) => <BreakdownTable {...found} />}
    </Report>
  );
}
