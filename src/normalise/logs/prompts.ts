import { toTraceId } from '../../model/ids.js';
import type { RunEvent } from '../../model/run-event.js';

/** What the user asked once, and all that the agent did about it. */
export interface Prompt {
  traceId: string;
  /** The agent's own id for it. */
  sentId: string | null;
  /** Missing if it was lost, or has not arrived yet. */
  asked?: RunEvent;
}

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
/** Gemini CLI's sub-agents and background calls make up ids of other forms, and belong to the prompt under way. */
const GEMINI_PROMPT_ID = /#{8}\d+$/;

const isAsking = ({ type }: RunEvent) => type.endsWith('.user_prompt');

/** Each event's prompt: the one that it names, or else the last one before it. `events` is in time order. */
export function promptsOf(events: RunEvent[], runId: string): Map<RunEvent, Prompt> {
  const askedIds = new Set(events.filter(isAsking).map((event) => event.turnId));
  const byId = new Map<string | null, Prompt>();
  const prompts = new Map<RunEvent, Prompt>();
  let current: Prompt | undefined;

  function named(sentId: string | null): Prompt {
    const isUnique = sentId !== null && (UUID.test(sentId) || sentId.includes(runId));
    const prompt = byId.get(sentId) ?? { traceId: toTraceId(isUnique ? sentId : `${runId} prompt ${sentId}`), sentId };
    byId.set(sentId, prompt);
    return prompt;
  }

  for (const event of events) {
    const { turnId, source } = event;
    if (isAsking(event)) {
      // A resumed session counts its prompts from the start again.
      if (turnId !== null && !named(turnId).asked) current = named(turnId);
      else current = { traceId: toTraceId(`${runId} ${event.id}`), sentId: turnId };
      if (turnId !== null) byId.set(turnId, current);
      current.asked = event;
    }
    const namesPrompt =
      turnId !== null && (source !== 'gemini-cli' || askedIds.has(turnId) || GEMINI_PROMPT_ID.test(turnId));
    prompts.set(event, namesPrompt ? named(turnId) : (current ?? named(turnId)));
  }
  return prompts;
}
