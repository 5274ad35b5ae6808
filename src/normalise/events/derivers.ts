import type { EventSource } from '../../model/run-event.js';
import { codingAgents } from '../logs/agent-spans.js';
import { amplifier } from './amplifier.js';
import { arkloop } from './arkloop.js';
import { cantrip } from './cantrip.js';
import type { Deriver } from './draft.js';

/** The events of a source that is not listed are stored and played back, and make no spans. */
export const derivers: Partial<Record<EventSource, Deriver>> = {
  amplifier,
  arkloop,
  cantrip,
  ...codingAgents,
};
