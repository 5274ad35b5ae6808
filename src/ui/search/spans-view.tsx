import type { SpanList } from '../../api/search-spans.js';
import type { SpanJson } from '../../api/span-json.js';
import { useList } from '../data/use-list.js';
import { ChoiceFilter } from '../parts/filter-inputs.js';
import { Label } from '../parts/label.js';
import { List } from '../parts/list.js';
import { SORTING } from '../parts/sorting.js';
import { Empty } from '../parts/states.js';
import type { Column } from '../parts/table.js';
import { ViewHeading } from '../parts/view-heading.js';
import { changedLink, itemLink, type Route } from '../shell/route.js';
import { SpanCost } from '../span/span-cost.js';
import { SPAN_TYPE_NAMES } from '../trace/span-types.js';
import { COST, DURATION, NameCell, Remark, SecondLine, STARTED, STATUS, TOKENS, Tokens } from './columns.js';
import { ListDownload } from './list-download.js';
import { SearchBar } from './search-bar.js';
import { searchParameters } from './search-fields.js';

/** A search reads every span of its period. */
const USUAL_PERIOD = '24h';

const nameCell = (span: SpanJson) => (
  <NameCell name={span.name || span.id} href={itemLink('traces', span.trace_id, { span: span.id })}>
    <Remark error={span.error} text={span.output_preview} />
    <SecondLine time={span.start_time} names={[span.tool_name ?? span.model]} />
  </NameCell>
);

const calledCell = ({ tool_name, model }: SpanJson) => (
  <Label text={tool_name ?? model} link={() => changedLink(tool_name ? { tool_name } : { model })} />
);

const COLUMNS: Column<SpanJson>[] = [
  STATUS,
  { title: 'Name', class: 'fill', cell: nameCell },
  { title: 'Model or tool', class: 'widest-only', cell: calledCell },
  STARTED,
  DURATION,
  { ...TOKENS, cell: (span) => <Tokens input={span.input_tokens} output={span.output_tokens} /> },
  { ...COST, cell: (span) => <SpanCost span={span} /> },
];

const keyOf = (span: SpanJson) => span.trace_id + span.id;
const NONE = <Empty title="No span matches in this period" />;

export function SpansView({ query }: Pick<Route, 'query'>) {
  const address = { period: USUAL_PERIOD, ...query };
  const names = [...searchParameters(query), ...SORTING, 'span_type', 'trace_id'];
  const list = useList<SpanList>('v1/spans', address, [...names, 'cursor'], false);
  return (
    <div class="view">
      <ViewHeading title="Spans" note="Across all traces">
        <button type="button" onClick={list.refresh}>
          Refresh
        </button>
        <ListDownload list="spans" address={address} names={names} />
      </ViewHeading>
      <SearchBar fallback={USUAL_PERIOD} fields={[{ name: 'trace_id', label: 'Trace' }]}>
        <ChoiceFilter name="span_type" label="Type" choices={Object.keys(SPAN_TYPE_NAMES)} titles={SPAN_TYPE_NAMES} />
      </SearchBar>
      <div class="card">
        <List list={list} of="spans" label="Spans" columns={COLUMNS} keyOf={keyOf} none={NONE} />
      </div>
    </div>
  );
}
