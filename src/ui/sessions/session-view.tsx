import type { SessionDetail, SessionJson } from '../../api/sessions.js';
import type { TraceJson } from '../../api/trace-json.js';
import { useAnswer } from '../data/use-answer.js';
import { LIST_EVERY_MS, PAGE_SIZE } from '../data/use-list.js';
import { count } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { type Fact, Facts } from '../parts/facts.js';
import { Label } from '../parts/label.js';
import { ErrorNotice } from '../parts/long-text.js';
import { Moment } from '../parts/moment.js';
import { Pager } from '../parts/pager.js';
import { ScoreTags } from '../parts/scores.js';
import { WhenLoaded } from '../parts/states.js';
import { StatusMark } from '../parts/status-mark.js';
import { TotalCost } from '../parts/total-cost.js';
import { ViewHeading } from '../parts/view-heading.js';
import { itemLink, listLink, type Route } from '../shell/route.js';
import { Conversation } from '../span/conversation.js';

function factsOf(session: SessionJson): Fact[] {
  const { total_input_tokens: input, total_output_tokens: output } = session;
  const filterBy = (name: 'user_id' | 'agent_id') =>
    session[name] && <Label text={session[name]} link={(value) => listLink('sessions', { [name]: value })} />;
  return [
    ['Cost', <TotalCost key="cost" of={session} />],
    ['Turns', count(session.trace_count)],
    ['Failed', session.failed_trace_count > 0 && count(session.failed_trace_count)],
    ['Duration', duration(session.duration_ms)],
    ['Tokens', input + output > 0 && `${count(input)} in · ${count(output)} out`],
    ['Started', <Moment key="start" time={session.start_time} />],
    ['Agent', filterBy('agent_id')],
    ['User', filterBy('user_id')],
  ];
}

function Turn({ trace, number }: { trace: TraceJson; number: number }) {
  return (
    <li class="stack">
      <div class="controls">
        <h2 class="name-cell">
          <span class="muted">{number}</span>
          <a class="row-link clipped" href={itemLink('traces', trace.id)} title={trace.name}>
            {trace.name || trace.id}
          </a>
        </h2>
        <StatusMark status={trace.status} />
        <span class="muted">
          <Moment time={trace.start_time} /> · {duration(trace.duration_ms)}
        </span>
        <ScoreTags scores={trace.scores} />
        <b class="number">
          <TotalCost of={trace} />
        </b>
      </div>
      <Conversation input={trace.input_preview ?? ''} output={trace.output_preview} />
      <ErrorNotice error={trace.error} />
    </li>
  );
}

export function SessionView({ id, query: { offset } }: { id: string; query: Route['query'] }) {
  const path = `v1/sessions/${encodeURIComponent(id)}`;
  const loaded = useAnswer<SessionDetail>(path, { offset, limit: PAGE_SIZE }, LIST_EVERY_MS);
  return (
    <div class="view session">
      <WhenLoaded loaded={loaded}>
        {({ session, traces }) => (
          <>
            <ViewHeading title={session.session_key} note="Session">
              <a class="button" href={listLink('traces', { session_key: session.session_key })}>
                As a list
              </a>
            </ViewHeading>
            <Facts facts={factsOf(session)} layout="strip" />
            {traces.every((trace) => trace.input_preview === null) && <Conversation input={null} output={null} />}
            <div class="card">
              <ol class="turns" aria-label="Turns">
                {traces.map((trace, at) => (
                  <Turn key={trace.id} trace={trace} number={Number(offset ?? 0) + at + 1} />
                ))}
              </ol>
              <Pager shown={traces.length} total={session.trace_count} isOldestFirst />
            </div>
          </>
        )}
      </WhenLoaded>
    </div>
  );
}
