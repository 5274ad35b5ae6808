import type { SessionJson, SessionList } from '../../api/sessions.js';
import { useList } from '../data/use-list.js';
import { count } from '../format/numbers.js';
import { CursorPager } from '../parts/pager.js';
import { SORTING } from '../parts/sorting.js';
import { Empty, WhenLoaded } from '../parts/states.js';
import { type Column, Table } from '../parts/table.js';
import { ViewHeading } from '../parts/view-heading.js';
import { AGENT, COST, DURATION, SecondLine, STARTED, TOKENS, USER } from '../search/columns.js';
import { ListDownload } from '../search/list-download.js';
import { SearchBar } from '../search/search-bar.js';
import { searchParameters } from '../search/search-fields.js';
import { itemLink, type Route } from '../shell/route.js';

const nameCell = (session: SessionJson) => (
  <div class="name-cell">
    <a class="row-link" href={itemLink('sessions', session.session_key)} title={session.session_key}>
      {session.session_key}
    </a>
    {session.failed_trace_count > 0 && <span class="tag bad">{count(session.failed_trace_count)} failed</span>}
    <SecondLine time={session.start_time} names={[session.user_id, session.agent_id]} />
  </div>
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

function NoSessions() {
  return (
    <Empty title="No sessions yet">
      <p>
        Traces that share a <code>session.id</code> or <code>gen_ai.conversation.id</code> appear here as one
        conversation.
      </p>
    </Empty>
  );
}

export function SessionsView({ query }: Pick<Route, 'query'>) {
  const names = [...searchParameters(query), ...SORTING];
  const { list, isFiltered } = useList<SessionList>('v1/sessions', query, [...names, 'cursor']);
  return (
    <div class="view">
      <ViewHeading title="Sessions" note={isFiltered && 'Each with the totals of all its turns'}>
        <ListDownload list="sessions" address={query} names={names} />
      </ViewHeading>
      <SearchBar view="sessions" />
      <div class="card">
        <WhenLoaded loaded={list} rows={12}>
          {({ sessions, next_cursor }) => {
            if (sessions.length === 0) return isFiltered ? <Empty title="No session matches" /> : <NoSessions />;
            return (
              <>
                <Table label="Sessions" columns={COLUMNS} rows={sessions} keyOf={({ session_key }) => session_key} />
                <CursorPager shown={sessions.length} nextCursor={next_cursor} />
              </>
            );
          }}
        </WhenLoaded>
      </div>
    </div>
  );
}
