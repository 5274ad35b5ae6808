import type { SessionJson, SessionList } from '../../api/sessions.js';
import { useList } from '../data/use-list.js';
import { count } from '../format/numbers.js';
import { List } from '../parts/list.js';
import { SORTING } from '../parts/sorting.js';
import { Empty } from '../parts/states.js';
import type { Column } from '../parts/table.js';
import { ViewHeading } from '../parts/view-heading.js';
import { AGENT, COST, DURATION, NameCell, SecondLine, STARTED, TOKENS, USER } from '../search/columns.js';
import { ListDownload } from '../search/list-download.js';
import { SearchBar } from '../search/search-bar.js';
import { searchParameters } from '../search/search-fields.js';
import { itemLink, type Route } from '../shell/route.js';

const nameCell = (session: SessionJson) => (
  <NameCell name={session.session_key} href={itemLink('sessions', session.session_key)}>
    {session.failed_trace_count > 0 && <span class="tag bad">{count(session.failed_trace_count)} failed</span>}
    <SecondLine time={session.start_time} names={[session.user_id, session.agent_id]} />
  </NameCell>
);

const COLUMNS: Column<SessionJson>[] = [
  { title: 'Session', class: 'fill', cell: nameCell },
  AGENT,
  USER,
  STARTED,
  { title: 'Turns', class: 'number', cell: (session) => count(session.trace_count) },
  { ...DURATION, class: 'number wide-only' },
  TOKENS,
  COST,
];

const NONE = (
  <Empty title="No sessions yet">
    <p>
      Traces that share a <code>session.id</code> or <code>gen_ai.conversation.id</code> appear here as one
      conversation.
    </p>
  </Empty>
);

export function SessionsView({ query }: Pick<Route, 'query'>) {
  const names = [...searchParameters(query), ...SORTING];
  const list = useList<SessionList>('v1/sessions', query, [...names, 'cursor']);
  return (
    <div class="view">
      <ViewHeading title="Sessions" note={list.value?.key && 'Each with the totals of all its turns'}>
        <ListDownload list="sessions" address={query} names={names} />
      </ViewHeading>
      <SearchBar />
      <div class="card">
        <List
          list={list}
          of="sessions"
          label="Sessions"
          columns={COLUMNS}
          keyOf={({ session_key }) => session_key}
          none={NONE}
          noMatch={<Empty title="No session matches" />}
        />
      </div>
    </div>
  );
}
