import type { JsonObject } from './value.js';

export const EVENT_SOURCES = [
  'amplifier',
  'cantrip',
  'arkloop',
  'claude-code',
  'codex',
  'gemini-cli',
  'gen-ai',
  'other',
] as const;
export type EventSource = (typeof EVENT_SOURCES)[number];

export const VISIBILITIES = ['user', 'developer', 'internal'] as const;
export type Visibility = (typeof VISIBILITIES)[number];

/** One thing that happened in an agent's run. */
export interface RunEvent {
  /** 32 hex digits, the same for every copy of the event. */
  id: string;
  source: EventSource;
  runId: string;
  /** As its system names it: `tool:pre`, `run.started`, `cantrip.gate.stop`. */
  type: string;
  timeNs: bigint;
  /** The sender's own sequence number. */
  seq: number | null;
  visibility: Visibility | null;
  /** The sender's own ids, as it wrote them. */
  turnId: string | null;
  spanId: string | null;
  parentSpanId: string | null;
  toolName: string | null;
  errorClass: string | null;
  /** The rest of the event, flat as its system names it. Cantrip's measurements and metadata are merged. */
  data: JsonObject;
  redactedFields: string[];
  withheldKeys: string[];
}

export interface RunKey {
  org: string;
  runId: string;
}

/** Neither part can hold a NUL. */
export const keyOfRun = ({ org, runId }: RunKey): string => `${org}\0${runId}`;
