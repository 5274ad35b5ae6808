import type { SpanJson } from '../../api/span-json.js';
import { duration } from '../format/time.js';
import { type Fact, Facts } from '../parts/facts.js';
import { Identifier } from '../parts/identifier.js';
import { LongText } from '../parts/long-text.js';
import { Moment } from '../parts/moment.js';
import { Panel, PanelSection } from '../parts/panel.js';
import { StatusMark } from '../parts/status-mark.js';
import type { SpanNode } from '../trace/span-tree.js';
import { SPAN_TYPE_NAMES } from '../trace/span-types.js';
import { Conversation } from './conversation.js';
import { CostSection, type SpanProps } from './cost-section.js';
import { SpanRecord } from './span-record.js';

const SPEAKERS: Record<SpanJson['span_type'], [string, string]> = {
  llm_call: ['user', 'assistant'],
  agent: ['user', 'assistant'],
  tool_call: ['arguments', 'result'],
  embedding: ['input', 'output'],
  event: ['input', 'output'],
  other: ['input', 'output'],
};

function factsOf({ span, startMs, parent }: SpanNode): Fact[] {
  return [
    ['Model', span.model && [span.model, span.provider].filter(Boolean).join(' · ')],
    ['Asked for', span.request_model !== span.model && span.request_model],
    ['Finish reason', span.finish_reason],
    ['Tool', span.tool_name],
    ['Tool call id', span.tool_call_id],
    ['Agent', span.agent_id],
    ['Started', <Moment key="start" time={span.start_time} text={`${duration(startMs)} into the trace`} />],
    ['Span id', <Identifier key="id" text={span.id} />],
    ['Parent', !parent && span.parent_span_id && `${span.parent_span_id}, which is not shown`],
  ];
}

function SpanError({ span: { error, error_class, retryable } }: { span: SpanJson }) {
  if (!error && !error_class) return null;
  return (
    <div class="notice bad">
      {error && <LongText text={error} />}
      {error_class && (
        <div>
          <code>{error_class}</code>
          {retryable !== null && (retryable ? ' · worth retrying' : ' · not worth retrying')}
        </div>
      )}
    </div>
  );
}

export function SpanPanel({ node, tree, choose, close }: SpanProps & { close(): void }) {
  const { span } = node;
  const { input_preview: input, output_preview: output, span_type: type } = span;
  const speaks = input !== null || output !== null || (type !== 'other' && type !== 'event');
  return (
    <Panel label="Span" title={span.name || span.id} close={close}>
      <div class="stack padded">
        <div class="controls">
          <span class="row">
            <i class={`swatch ${type}`} />
            {SPAN_TYPE_NAMES[type]}
          </span>
          <StatusMark status={span.status} />
          {span.duration_ms !== null && <span>{duration(span.duration_ms)}</span>}
          {span.redaction.applied && <span class="tag warn">redacted</span>}
        </div>
        <SpanError span={span} />
        <Facts facts={factsOf(node)} />
      </div>
      <CostSection node={node} tree={tree} choose={choose} />
      {speaks && (
        <PanelSection title="Messages">
          <Conversation input={input} output={output} speakers={SPEAKERS[type]} />
        </PanelSection>
      )}
      <SpanRecord span={span} />
    </Panel>
  );
}
