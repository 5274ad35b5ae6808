import type { RunEventJson } from '../../api/run-events.js';
import { msBetween } from '../../model/time.js';
import { duration } from '../format/time.js';
import type { RowAttributes } from '../parts/virtual-list.js';

const REMARK_CHARACTERS = 200;
const COLOURS: [RegExp, string][] = [
  [/error|fail|denied|violation|exception/, 'failed'],
  [/tool|gate/, 'tool_call'],
  [/llm|provider|content_block|message/, 'llm_call'],
  [/session|prompt|run|orchestrator|entity|delegate/, 'agent'],
];

/** The plain values of its data, which say most at a glance. */
function remarkOn({ data }: RunEventJson): string {
  const plain = Object.entries(data).filter(([name, value]) => typeof value !== 'object' && name !== 'lvl');
  return plain
    .map(([name, value]) => `${name}: ${String(value).slice(0, REMARK_CHARACTERS)}`)
    .join(' · ')
    .slice(0, REMARK_CHARACTERS);
}

export function EventRow({ event, runStart, row }: { event: RunEventJson; runStart: string; row: RowAttributes }) {
  const colour = event.error_class ? 'failed' : COLOURS.find(([pattern]) => pattern.test(event.type))?.[1];
  return (
    // biome-ignore lint/a11y/useFocusableInteractive: the list holds the focus and takes the keys
    <div {...row} role="option" class="list-row event-row">
      <span class="number muted">{duration(Math.round(msBetween(runStart, event.ts)))}</span>
      <span class="row">
        <i class={`swatch ${colour ?? 'other'}`} />
        <span class="clipped">{event.type}</span>
      </span>
      <span class="clipped muted">{remarkOn(event)}</span>
    </div>
  );
}
