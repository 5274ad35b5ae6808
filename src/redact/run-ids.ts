// The ids in run events. Events find their run, turn and parent by them, so hidden ones must still differ.
import { toSpanId } from '../model/ids.js';
import type { EventSource, RunEvent } from '../model/run-event.js';
import { cutToCharacters, storableText } from '../model/text.js';
import type { JsonObject } from '../model/value.js';
import { PERSON_KEYS } from '../normalise/dialects/claude-code.js';
import { label } from './capture.js';
import type { Redactor } from './redactor.js';

/** What each source calls its run, beside `run_id`. */
const RUN_FIELDS: Partial<Record<EventSource, string>> = {
  amplifier: 'session_id',
  cantrip: 'trace_id',
  'claude-code': 'session_id',
  codex: 'conversation_id',
  'gemini-cli': 'session_id',
};
const NAMES_A_RUN = /^(parent|parent_id|(parent_|sub_)?session_id|parent_run_id)$/;
const NAMES_A_PERSON = /^((end)?user[._]id|user\.email|thread_id)$/;
/** A shorter id could be part of any text. */
const SHORTEST_UNIQUE_ID = 8;

/** An id as it is stored, under the name `field`. Ids that redacting or cutting would make equal stay apart. */
export function protectId(id: string, redactor: Redactor, field?: string): string {
  if (field && redactor.scrubber.hidesField(field)) return redactor.pseudonyms.of(id);
  const storable = storableText(id);
  const safe = label(redactor.text(storable)) ?? '';
  return safe === storable ? safe : `${cutToCharacters(safe, 200)}~${toSpanId(id)}`;
}

/** The ids under which a sender's run may be stored. */
export function storedRunIds(id: string, redactor: Redactor): string[] {
  const ids = [id, redactor.userId(id), redactor.pseudonyms.of(id)];
  return Array.from(new Set(ids.map((each) => protectId(each, redactor))));
}

/** With pseudonyms for the ids that `redaction.keys` covers, and for the addresses that name a person or a run. */
export function withPseudonyms(event: RunEvent, { scrubber, pseudonyms }: Redactor): RunEvent {
  const { source, runId } = event;
  // The run of GenAI log events is their trace, whose id is no sender's own.
  const hidesRuns =
    source !== 'gen-ai' && ['run_id', RUN_FIELDS[source] ?? ''].some((name) => scrubber.hidesField(name));
  const hiddenPeople = source === 'claude-code' ? PERSON_KEYS.filter((key) => scrubber.hidesField(key)) : [];
  if (!hidesRuns && !pseudonyms.hidesAddresses && hiddenPeople.length === 0) return event;
  const ofRun = (id: string) => (hidesRuns ? pseudonyms.of(id) : pseudonyms.ofAddresses(id));
  const standIn = ofRun(runId);
  // Some agents build their other ids from the run's.
  const within = (text: string) =>
    text === runId || runId.length >= SHORTEST_UNIQUE_ID ? text.replaceAll(runId, () => standIn) : text;
  const data: JsonObject = Object.fromEntries(
    Object.entries(event.data).map(([key, value]) => {
      if (typeof value !== 'string') return [key, value];
      if (hiddenPeople.includes(key)) return [key, pseudonyms.of(value)];
      if (NAMES_A_RUN.test(key)) return [key, ofRun(value)];
      return [key, NAMES_A_PERSON.test(key) ? pseudonyms.ofAddresses(value) : within(value)];
    }),
  );
  return { ...event, runId: standIn, turnId: event.turnId && within(event.turnId), data };
}
