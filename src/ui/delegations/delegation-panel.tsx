import type { DelegationJson } from '../../api/delegation-json.js';
import { useAnswer } from '../data/use-answer.js';
import { LIST_EVERY_MS } from '../data/use-list.js';
import { duration } from '../format/time.js';
import { Attributes } from '../parts/attributes.js';
import { Facts } from '../parts/facts.js';
import { ErrorNotice } from '../parts/long-text.js';
import { Moment } from '../parts/moment.js';
import { Panel, PanelSection } from '../parts/panel.js';
import { WhenLoaded } from '../parts/states.js';
import { StatusMark } from '../parts/status-mark.js';
import { itemLink } from '../shell/route.js';
import { Conversation } from '../span/conversation.js';

export const handoverOf = (record: DelegationJson): string => `${record.source_agent_id} → ${record.target_agent_id}`;

function Details({ record }: { record: DelegationJson }) {
  const { trace_id, child_trace_id, span_id: span } = record;
  return (
    <div>
      <div class="stack padded">
        <div class="controls">
          <StatusMark status={record.status} />
          {trace_id && (
            <a class="button" href={itemLink('traces', trace_id, child_trace_id ? {} : { span })}>
              Open the trace
            </a>
          )}
          {child_trace_id && (
            <a class="button" href={itemLink('traces', child_trace_id, { span })}>
              Open the child trace
            </a>
          )}
        </div>
        <ErrorNotice error={record.error} />
        <Facts
          facts={[
            ['Started', <Moment key="start" time={record.created_at} />],
            ['Duration', duration(record.duration_ms)],
            ['Mode', record.mode],
            ['Iterations', record.iterations],
            ['User', record.user_id],
            ['Team', record.team_id],
            ['Team task', record.team_task_id],
            ['Known from', record.origin === 'spans' ? 'The spans of its trace' : 'The sender’s record'],
          ]}
        />
      </div>
      <PanelSection title="Task and result">
        <Conversation input={record.task} output={record.result} speakers={['task', 'result']} />
      </PanelSection>
      {Object.keys(record.metadata).length > 0 && (
        <PanelSection title="Metadata">
          <Attributes values={record.metadata} />
        </PanelSection>
      )}
    </div>
  );
}

export function DelegationPanel({ id, close }: { id: string; close(): void }) {
  const loaded = useAnswer<DelegationJson>(`v1/delegations/${encodeURIComponent(id)}`, {}, LIST_EVERY_MS);
  return (
    <Panel label="Delegation" title={loaded.value ? handoverOf(loaded.value) : 'Delegation'} close={close}>
      <WhenLoaded loaded={loaded}>{(record) => <Details record={record} />}</WhenLoaded>
    </Panel>
  );
}
