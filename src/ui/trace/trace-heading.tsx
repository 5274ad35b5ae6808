import type { TraceJson } from '../../api/trace-json.js';
import { type IdentityColumn, SUMMED_IDENTITIES } from '../../model/dimensions.js';
import { getFile } from '../data/request.js';
import { count, percent, plural } from '../format/numbers.js';
import { duration } from '../format/time.js';
import { type Fact, Facts } from '../parts/facts.js';
import { Label } from '../parts/label.js';
import { Moment } from '../parts/moment.js';
import { SaveButton } from '../parts/save-button.js';
import { StatusMark } from '../parts/status-mark.js';
import { TotalCost } from '../parts/total-cost.js';
import { ViewHeading } from '../parts/view-heading.js';
import { listLink } from '../shell/route.js';
import { RelatedLinks } from './related-links.js';

function factsOf(trace: TraceJson): Fact[] {
  const { total_input_tokens: input, total_output_tokens: output, total_cache_read_tokens: cached } = trace;
  const filterBy = (name: IdentityColumn) =>
    trace[name] && <Label text={trace[name]} link={(value) => listLink('traces', { [name]: value })} />;
  return [
    ['Cost', <TotalCost key="cost" of={trace} />],
    ['Duration', duration(trace.duration_ms)],
    ['Tokens', input + output > 0 && `${count(input)} in · ${count(output)} out`],
    ['From cache', cached > 0 && input > 0 && percent(cached / input)],
    ['Model calls', count(trace.llm_call_count)],
    ['Tool calls', count(trace.tool_call_count)],
    ['Started', <Moment key="start" time={trace.start_time} />],
    ...SUMMED_IDENTITIES.map(({ title, column }): Fact => [title, filterBy(column)]),
    ...Object.entries(trace.labels).map(
      ([name, text]): Fact => [
        name,
        <Label key={name} text={text} link={() => listLink('traces', { [`label.${name}`]: text })} />,
      ],
    ),
  ];
}

export function TraceHeading({ trace }: { trace: TraceJson }) {
  return (
    <>
      <ViewHeading title={trace.name || trace.id} note={<StatusMark status={trace.status} />}>
        <RelatedLinks trace={trace} />
        <SaveButton
          label="Export"
          title="Save the whole trace as OTLP JSON"
          file={() => getFile(`v1/traces/${trace.id}/export`)}
          fileName={`trace-${trace.id}.json`}
        />
      </ViewHeading>
      <Facts facts={factsOf(trace)} layout="strip" />
      {trace.unmetered_call_count > 0 && (
        <p class="notice warn">
          The cost and tokens are incomplete: {plural(trace.unmetered_call_count, 'model call')} reported no usage.
        </p>
      )}
      {trace.incomplete && (
        <p class="notice warn">Its root span never arrived, so the topmost span stands in for it.</p>
      )}
    </>
  );
}
