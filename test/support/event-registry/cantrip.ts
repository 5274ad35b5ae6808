import { entries } from './entry.js';

export const cantripEvents = entries({
  "Starts or ends an entity's `agent` span": ['cantrip.entity.start', 'cantrip.entity.stop'],
  'Starts or ends a turn, under its entity': ['cantrip.turn.start', 'cantrip.turn.stop'],
  'Starts or ends a tool call, under its turn': ['cantrip.gate.start', 'cantrip.gate.stop'],
  'A model call, from the start of its turn': ['cantrip.usage'],
  'An evaluation, under its turn': ['cantrip.code.eval', 'cantrip.bash.eval'],
  'A span for the hot load, failed if its `outcome` is `error`': ['cantrip.compile_and_load'],
  'Puts the child entity under its parent, with its depth and outcome': ['cantrip.child.start', 'cantrip.child.stop'],
  'An `event` span': ['cantrip.redact.hit', 'cantrip.fold.trigger', 'cantrip.ward.truncate'],
  'A failed `event` span': ['cantrip.ward.child_rejected', 'cantrip.loom.persist_error'],
});
