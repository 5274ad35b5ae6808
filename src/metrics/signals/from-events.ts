import { measuredMs } from '../../model/measured-ms.js';
import type { RunEvent } from '../../model/run-event.js';
import type { Json } from '../../model/value.js';
import type { AgentCounters } from './agent-counters.js';

const textOf = (value: Json | undefined): string => (typeof value === 'string' ? value : '');
/** An Elixir atom, with or without its colon. */
const atomOf = (value: Json | undefined): string =>
  String(typeof value === 'boolean' ? value : textOf(value)).replace(/^:/, '');
const countOf = ({ data }: RunEvent): number =>
  Number.isSafeInteger(data.count) ? Math.max(0, Number(data.count)) : 1;

type Reading = (counters: AgentCounters, event: RunEvent) => void;

function timed(read: (counters: AgentCounters, event: RunEvent, durationMs: number) => void): Reading {
  return (counters, event) => {
    const durationMs = measuredMs(event.source, event.data);
    if (durationMs !== null) read(counters, event, durationMs);
  };
}

const denial: Reading = (counters, event) => counters.ward(event, event.type);
const delegationStarted: Reading = ({ metrics }, { source }) => metrics.delegationsStarted.add([source]);
const delegationEnded =
  (outcome: (event: RunEvent) => string): Reading =>
  ({ metrics }, event) =>
    metrics.delegations.add([event.source, outcome(event)]);

/** Of the other systems only what their spans do not show, so that nothing counts twice. */
const READINGS = new Map<string, Reading>(
  Object.entries({
    'cantrip.turn.stop': timed((counters, event, ms) => counters.turn(event, textOf(event.data.entity_id), ms)),
    'cantrip.gate.stop': (counters, event) =>
      counters.tool(
        event,
        textOf(event.data.gate_name),
        measuredMs('cantrip', event.data),
        atomOf(event.data.is_error) === 'true',
      ),
    'cantrip.code.eval': timed((counters, event, ms) => counters.evaluation(event, 'code', ms)),
    'cantrip.bash.eval': timed((counters, event, ms) => counters.evaluation(event, 'bash', ms)),
    'cantrip.entity.stop': (counters, event) => counters.stop(event, textOf(event.data.reason)),
    'cantrip.ward.truncate': (counters, event) => counters.ward(event, atomOf(event.data.ward)),
    'cantrip.ward.child_rejected': ({ metrics }, event) =>
      metrics.childRejections.add([event.source, atomOf(event.data.reason)], countOf(event)),
    'cantrip.redact.hit': (counters, event) => counters.redaction(event, countOf(event)),
    'cantrip.child.start': delegationStarted,
    'cantrip.child.stop': delegationEnded(({ data }) => (atomOf(data.outcome) === 'error' ? 'failed' : 'completed')),

    'policy:violation': denial,
    'approval:denied': denial,
    'delegate:agent_spawned': delegationStarted,
    'delegate:agent_resumed': delegationStarted,
    'delegate:agent_completed': delegationEnded(({ data }) => (data.success === false ? 'failed' : 'completed')),
    'delegate:agent_cancelled': delegationEnded(() => 'cancelled'),
    'delegate:error': delegationEnded(() => 'failed'),

    'policy.denied': denial,
    'tool.denied': denial,
  } satisfies Record<string, Reading>),
);

export function countEvent(counters: AgentCounters, event: RunEvent): void {
  counters.metrics.events.add([event.source]);
  READINGS.get(event.type)?.(counters, event);
  if (event.redactedFields.length > 0) counters.redaction(event, 1);
}
