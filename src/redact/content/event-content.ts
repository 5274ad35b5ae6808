// Applies the rule for content to a run event. Its replies stay, cut short, since its spans' previews come from them.
import type { RunEvent } from '../../model/run-event.js';
import { isJsonObject, type Json, type JsonObject } from '../../model/value.js';
import { CODING_AGENTS, RESOURCE_KEY } from '../../normalise/logs/agent-log.js';
import { isAboutInput, wordingInCodingAgentEvent, wordingInEvent } from './event-context.js';
import type { ContentRule, Context } from './rule.js';
import { noteWithheld } from './withheld-keys.js';

const ABOUT_OUTPUT =
  /response|result|output|reply|answer|complete|finish|delta|chunk|(?:^|[.:_])(?:post|end|stop|done)$/;
/** Where an event about an output holds it, under a name that says nothing. */
const HOLDS_OUTPUT = /(?:^|[._])(?:text|content|block|message|delta)$/;
const THINKING = /thinking|reasoning|thought/i;
/** Unparsed wire text can hold anything, tool arguments too. */
const WIRE_TEXT = /^(?:raw|payload|chunk)$/;

function contextOf({ type, source, data }: RunEvent): Context {
  const isAgents = CODING_AGENTS.some((agent) => agent.source === source);
  const inEvent = isAgents ? wordingInCodingAgentEvent : wordingInEvent(type);
  const kind = [data.channel, data.block_type, isJsonObject(data.block) && data.block.type].join();
  const isReply = ABOUT_OUTPUT.test(type) && !isAboutInput(type) && !/thinking|reasoning|tool_use/.test(kind + type);
  return {
    keepsReplies: true,
    wordingOf(key, own, isInner) {
      if (WIRE_TEXT.test(key) && typeof data[key] === 'string') return 'content';
      if (own === 'speech' && THINKING.test(key)) return 'content';
      const wording = inEvent(key, own, isInner);
      if (wording === 'harmless' || isAgents || !HOLDS_OUTPUT.test(key)) return wording;
      if (isReply)
        return wording === 'arguments' || /(?:user|system|prompt|input|request)/i.test(key) ? wording : 'reply';
      return ABOUT_OUTPUT.test(type) && key !== 'block' ? 'content' : wording;
    },
  };
}

/** A request's model is worth keeping, though nothing else in it is. */
function modelIn(request: Json): JsonObject | undefined {
  if (!isJsonObject(request)) return undefined;
  const { model } = isJsonObject(request.request) ? request.request : request;
  return typeof model === 'string' ? { model } : undefined;
}

type Captured = Pick<RunEvent, 'data' | 'withheldKeys'>;

function withholdFromFields(event: RunEvent, rule: ContentRule): Captured {
  const fields = new Map(Object.entries(event.data));
  const taken = rule.take<Json>(fields, contextOf(event));
  if (!taken) return event;
  for (const [key, sent] of taken) {
    const rest = /^(?:raw|payload|request)$/.test(key) && !fields.has(key) ? modelIn(sent) : undefined;
    if (rest) fields.set(key, rest);
    if (rest && JSON.stringify(rest) === JSON.stringify(sent)) taken.delete(key);
  }
  const withheldKeys = [...event.withheldKeys];
  noteWithheld(withheldKeys, taken.keys());
  return { data: Object.fromEntries(fields), withheldKeys };
}

/** Its resource is judged as a span's is, and not by what the event is about. */
export function withholdFromEvent(event: RunEvent, rule: ContentRule): Captured {
  const { [RESOURCE_KEY]: sent, ...fields } = event.data;
  if (!isJsonObject(sent)) return withholdFromFields(event, rule);
  const { data, withheldKeys: ofFields } = withholdFromFields({ ...event, data: fields }, rule);
  const resource = new Map(Object.entries(sent));
  const withheldKeys = [...ofFields];
  noteWithheld(withheldKeys, rule.take<Json>(resource)?.keys() ?? []);
  return { data: { ...data, [RESOURCE_KEY]: Object.fromEntries(resource) }, withheldKeys };
}
