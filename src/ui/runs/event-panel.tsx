import type { RunEventJson } from '../../api/run-events.js';
import { Attributes } from '../parts/attributes.js';
import { Facts } from '../parts/facts.js';
import { Moment } from '../parts/moment.js';
import { Panel, PanelSection } from '../parts/panel.js';
import { Redactions } from '../parts/redactions.js';

export function EventPanel({ event, close }: { event: RunEventJson; close?(): void }) {
  return (
    <Panel label="Event" title={event.type} close={close}>
      <div class="padded">
        <Facts
          facts={[
            ['Time', <Moment key="time" time={event.ts} />],
            ['Number', event.sender_seq ?? event.seq],
            ['Turn', event.turn_id],
            ['Tool', event.tool_name],
            ['Error class', event.error_class],
            ['Visibility', event.visibility],
          ]}
        />
      </div>
      <Redactions {...event.redaction} />
      <PanelSection title="Data" note={Object.keys(event.data).length}>
        <Attributes values={event.data} />
      </PanelSection>
    </Panel>
  );
}
