import { at } from './runs.js';

const MEASUREMENTS = ['duration', 'count', 'prompt_tokens', 'completion_tokens', 'total_tokens'];
export const MS = 1e6;

/** `[name, fields]` entries as a handler forwards them, 100 ms apart. The entity is `ent_1` unless it is given. */
export function cantripRun(traceId, entries) {
  return entries.map(([name, fields = {}], index) => {
    const all = Object.entries({ entity_id: 'ent_1', trace_id: traceId, ...fields });
    return {
      event: ['cantrip', ...name.split('.')],
      measurements: Object.fromEntries(all.filter(([key]) => MEASUREMENTS.includes(key))),
      metadata: Object.fromEntries(all.filter(([key]) => !MEASUREMENTS.includes(key))),
      ts: at(index * 100),
    };
  });
}

const child = { entity_id: 'ent_2' };
const usage = { prompt_tokens: 1000, completion_tokens: 100, total_tokens: 1100, turn_number: 1 };

/** All 17 events: an entity that casts a child in its first turn, and is cut short after its second. */
export const CANTRIP_ENTRIES = [
  ['entity.start', { intent: 'Sort the files' }],
  ['turn.start', { turn_number: 1 }],
  ['usage', usage],
  ['gate.start', { gate_name: 'call_entity' }],
  ['child.start', { child_depth: 1 }],
  ['entity.start', { ...child, intent: 'List them' }],
  ['turn.start', { ...child, turn_number: 1 }],
  ['usage', { ...child, ...usage }],
  ['bash.eval', { ...child, duration: 50 * MS }],
  ['turn.stop', { ...child, turn_number: 1, duration: 300 * MS }],
  ['entity.stop', { ...child, reason: 'done', duration: 500 * MS }],
  ['child.stop', { child_depth: 1, outcome: 'ok' }],
  ['gate.stop', { gate_name: 'call_entity', is_error: false, duration: 900 * MS }],
  ['turn.stop', { turn_number: 1, duration: 1200 * MS }],
  ['turn.start', { turn_number: 2 }],
  ['fold.trigger', { turn_number: 2 }],
  ['gate.start', { gate_name: 'read_file' }],
  ['redact.hit', { count: 1 }],
  ['gate.stop', { gate_name: 'read_file', is_error: true, duration: 200 * MS }],
  ['ward.child_rejected', { count: 1, child_id: 'helper', child_medium: 'bash', reason: 'medium not allowed' }],
  ['compile_and_load', { module: 'Sorter', outcome: 'error', duration: 20 * MS }],
  ['code.eval', { duration: 60 * MS }],
  [
    'loom.persist_error',
    { entity_id: undefined, count: 1, storage_module: 'Jsonl', event_type: 'turn', reason: 'enospc' },
  ],
  ['turn.stop', { turn_number: 2, duration: 900 * MS }],
  ['ward.truncate', { ward: 'max_turns' }],
  ['entity.stop', { reason: 'truncated', duration: 2500 * MS }],
];

export const cantripSample = (traceId) => cantripRun(traceId, CANTRIP_ENTRIES);
