import type { SpanJson } from '../../api/span-json.js';
import { msBetween } from '../../model/time.js';
import { duration } from '../format/time.js';
import { Attributes } from '../parts/attributes.js';
import { PanelSection } from '../parts/panel.js';
import { Redactions } from '../parts/redactions.js';
import { itemLink } from '../shell/route.js';

/** What the sender recorded on a span, as it is stored. */
export function SpanRecord({ span }: { span: SpanJson }) {
  const { attributes, events, links, resource, scope } = span;
  const attributeCount = Object.keys(attributes).length;
  const origin = { 'span.kind': span.kind, 'scope.name': scope.name, 'scope.version': scope.version };
  return (
    <>
      <Redactions {...span.redaction} />
      {events.length > 0 && (
        <PanelSection title="Events" note={events.length}>
          {events.map((event, at) => (
            <div key={at}>
              <p>
                <b>{event.name}</b> <span class="muted">at {duration(msBetween(span.start_time, event.time))}</span>
              </p>
              <Attributes values={event.attributes} />
            </div>
          ))}
        </PanelSection>
      )}
      {links.length > 0 && (
        <PanelSection title="Links" note={links.length}>
          {links.map((link, at) => (
            <div key={at}>
              <a class="code" href={itemLink('traces', link.trace_id, { span: link.span_id })}>
                {link.trace_id} / {link.span_id}
              </a>
              <Attributes values={link.attributes} />
            </div>
          ))}
        </PanelSection>
      )}
      <PanelSection title="Attributes" note={attributeCount} folded={attributeCount === 0}>
        <Attributes values={attributes} />
      </PanelSection>
      <PanelSection title="Resource and scope" folded>
        <Attributes values={resource} />
        <Attributes values={{ ...scope.attributes, ...origin }} />
      </PanelSection>
    </>
  );
}
