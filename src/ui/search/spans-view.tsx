import type { SpanList } from '../../api/search-spans.js';
import type { SpanJson } from '../../api/span-json.js';
import { pick, queryString } from '../data/query.js';
import { getJson } from '../data/request.js';
import { PAGE_SIZE } from '../data/use-list.js';
import { useLoad } from '../data/use-load.js';
import { withoutPeriod } from '../format/period.js';
import { ChoiceFilter } from '../parts/filter-inputs.js';
import { Label } from '../parts/label.js';
import { CursorPager } from '../parts/pager.js';
import { SORTING } from '../parts/sorting.js';
import { Empty, WhenLoaded } from '../parts/states.js';
import { StatusMark } from '../parts/status-mark.js';
import { type Column, Table } from '../parts/table.js';
import { ViewHeading } from '../parts/view-heading.js';
import { changedLink, itemLink, type Route } from '../shell/route.js';
import { SpanCost } from '../span/span-cost.js';
import { SPAN_TYPE_NAMES } from '../trace/span-types.js';
import { DURATION, SecondLine, STARTED, Tokens } from './columns.js';
import { ListDownload } from './list-download.js';
import { SearchBar } from './search-bar.js';
import { searchParameters } from './search-fields.js';

const REMARK_CHARACTERS = 200;
/** A search reads every span of its period. */
const USUAL_PERIOD = '24h';

const nameCell = (span: SpanJson) => (
  <div class="name-cell">
    <a class="row-link" href={itemLink('traces', span.trace_id, { span: span.id })} title={span.name}>
      {span.name || span.id}
    </a>
    <span class={`remark wide-only ${span.error ? 'bad' : 'muted'}`}>
      {(span.error ?? span.output_preview)?.slice(0, REMARK_CHARACTERS)}
    </span>
    <SecondLine time={span.start_time} names={[span.tool_name ?? span.model]} />
  </div>
);

const calledCell = ({ tool_name, model }: SpanJson) => (
  <Label text={tool_name ?? model} link={() => changedLink(tool_name ? { tool_name } : { model })} />
);

const COLUMNS: Column<SpanJson>[] = [
  { title: 'Status', class: 'status', cell: ({ status }) => <StatusMark status={status} /> },
  { title: 'Name', class: 'fill', cell: nameCell },
  { title: 'Model or tool', class: 'widest-only', cell: calledCell },
  STARTED,
  DURATION,
  {
    title: 'Tokens',
    sort: 'tokens',
    class: 'number wide-only',
    cell: (span) => <Tokens input={span.input_tokens} output={span.output_tokens} />,
  },
  { title: 'Cost', sort: 'cost', class: 'number strong', cell: (span) => <SpanCost span={span} /> },
];

export function SpansView({ query }: Pick<Route, 'query'>) {
  const address = { period: USUAL_PERIOD, ...query };
  const names = [...searchParameters(query), ...SORTING, 'span_type', 'trace_id'];
  const page = pick(address, [...names, 'cursor']);
  const list = useLoad(queryString(page), (signal) =>
    getJson<SpanList>('v1/spans', { ...withoutPeriod(page), limit: PAGE_SIZE }, signal),
  );
  return (
    <div class="view">
      <ViewHeading title="Spans" note="Across all traces">
        <button type="button" onClick={list.refresh}>
          Refresh
        </button>
        <ListDownload list="spans" address={address} names={names} />
      </ViewHeading>
      <SearchBar view="spans" fallback={USUAL_PERIOD} fields={[{ name: 'trace_id', label: 'Trace' }]}>
        <ChoiceFilter name="span_type" label="Type" choices={Object.keys(SPAN_TYPE_NAMES)} titles={SPAN_TYPE_NAMES} />
      </SearchBar>
      <div class="card">
        <WhenLoaded loaded={list} rows={12}>
          {({ spans, next_cursor }) => {
            if (spans.length === 0) return <Empty title="No span matches in this period" />;
            return (
              <>
                <Table label="Spans" columns={COLUMNS} rows={spans} keyOf={(span) => span.trace_id + span.id} />
                <CursorPager shown={spans.length} nextCursor={next_cursor} />
              </>
            );
          }}
        </WhenLoaded>
      </div>
    </div>
  );
}
