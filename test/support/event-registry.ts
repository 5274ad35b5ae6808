// Every event that Spanledger understands or emits. Tests pin each entry, and check the docs' tables against them.

import type { EventSource } from '../../src/model/run-event.js';
import { amplifierEvents } from './event-registry/amplifier.js';
import { arkloopEvents } from './event-registry/arkloop.js';
import { cantripEvents } from './event-registry/cantrip.js';
import type { UnderstoodEvent } from './event-registry/entry.js';
import { claudeCodeEvents, codexEvents, geminiCliEvents, genAiEvents } from './event-registry/log-events.js';

export const UNDERSTOOD_EVENTS: Partial<Record<EventSource, UnderstoodEvent[]>> = {
  amplifier: amplifierEvents,
  arkloop: arkloopEvents,
  cantrip: cantripEvents,
  'claude-code': claudeCodeEvents,
  codex: codexEvents,
  'gemini-cli': geminiCliEvents,
  'gen-ai': genAiEvents,
};

/** The daemon's own events, which hooks see, and when each is emitted. */
export const EMITTED_EVENTS = {
  'trace:finished': 'A trace has stopped running',
  'alert:fired': 'An alert has begun to fire',
  'alert:resolved': 'An alert has stopped firing',
  'export:failed': 'A destination has begun to fail',
  'export:recovered': 'A destination takes data again',
  'export:dropped': 'Data for a destination has been given up',
} as const;
