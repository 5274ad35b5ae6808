// A coding agent's log events as a trace for each prompt.
import { toSpanId } from '../../model/ids.js';
import type { RunEvent } from '../../model/run-event.js';
import type { SentSpan } from '../../model/sent-span.js';
import type { JsonObject } from '../../model/value.js';
import { PERSON_KEYS } from '../dialects/claude-code.js';
import { type Derived, type Deriver, externalIdOf, type SpanDraft } from '../events/draft.js';
import { contentOf, objectOf, textOf } from '../events/fields.js';
import { compare } from '../events/order.js';
import { RESOURCE_KEY } from './agent-log.js';
import type { Call } from './calls.js';
import { claudeCodeCalls } from './claude-code-calls.js';
import { codexCalls } from './codex-calls.js';
import { geminiCliCalls } from './gemini-cli-calls.js';
import { beneathItsSpan, matchSpans } from './match-spans.js';
import { type Prompt, promptsOf } from './prompts.js';

type Place = Pick<SpanDraft, 'traceId' | 'parentId'>;

/** No agent logs the end of a prompt, so it lasts to its last call, and has failed if its last model call has. */
function rootOf({ traceId, asked }: Prompt, calls: Call[], name: string): SpanDraft {
  const times = [...calls.flatMap((call) => [call.startNs, call.endNs]), ...(asked ? [asked.timeNs] : [])].sort(
    compare,
  );
  const answers = calls.filter((call) => call.type === 'llm_call');
  const last = answers.at(-1);
  const first = asked ?? calls[0]?.event;
  const hasFailed = last?.status === 'error';
  return {
    traceId,
    id: toSpanId(`prompt ${traceId}`),
    parentId: null,
    name,
    type: 'agent',
    status: hasFailed ? 'error' : 'success',
    error: hasFailed ? last.error : null,
    attributes: hasFailed ? last.attributes : undefined,
    startNs: times[0] ?? 0n,
    endNs: times.at(-1) ?? 0n,
    input: contentOf(asked?.data.prompt ?? asked?.data.prompt_text),
    output: answers.findLast((call) => call.output)?.output,
    redactedFields: asked?.redactedFields,
    resource: first && resourceOf(first),
  };
}

/** Where the agent's own spans have a trace for the prompt: the one that holds most of its calls. */
function sentPlace({ asked }: Prompt, matched: SentSpan[], agents: Map<string, SentSpan>): Place | undefined {
  const votes = new Map<string, number>();
  const askedIn = textOf(asked?.data.trace_id) ?? '';
  if (agents.has(askedIn)) votes.set(askedIn, 0);
  for (const { traceId } of matched) votes.set(traceId, (votes.get(traceId) ?? 0) + 1);
  const weight = ([traceId, count]: [string, number]) => count + (agents.has(traceId) ? matched.length : 0);
  const [traceId] = Array.from(votes).sort((a, b) => weight(b) - weight(a))[0] ?? [];
  if (traceId === undefined) return undefined;
  const sibling = matched.find((span) => span.traceId === traceId);
  return { traceId, parentId: agents.get(traceId)?.id ?? sibling?.parentId ?? sibling?.id ?? null };
}

function callsByPrompt(events: RunEvent[], calls: Call[], runId: string): Map<Prompt, Call[]> {
  const prompts = promptsOf(events, runId);
  const grouped = new Map(Array.from(prompts.values(), (prompt): [Prompt, Call[]] => [prompt, []]));
  for (const call of calls) grouped.get(prompts.get(call.event) as Prompt)?.push(call);
  return new Map(Array.from(grouped).filter(([prompt, own]) => prompt.asked || own.length > 0));
}

const USER_KEYS = ['user.id', 'user.account_uuid', 'user.account_id', 'installation.id'];
/** On every record, and the same for a whole process. */
const OF_THE_PROCESS = ['organization.id', 'terminal.type', 'app.version', 'app.entrypoint'];

/** A session outlives its processes, so each span has the resource of its own event. */
function resourceOf({ data }: RunEvent): JsonObject | undefined {
  const more = OF_THE_PROCESS.flatMap((key) => (key in data ? [[key, data[key]]] : []));
  const resource = { ...Object.fromEntries(more), ...objectOf(data[RESOURCE_KEY]) };
  return Object.keys(resource).length > 0 ? resource : undefined;
}

function identityOf(events: RunEvent[], runId: string) {
  const named = (key: string) => textOf(events.find(({ data }) => textOf(data[key]))?.data[key]);
  const agentId = events[0]?.source ?? '';
  const userKeys = [...(agentId === 'claude-code' ? PERSON_KEYS : []), ...USER_KEYS];
  const userId = userKeys.map(named).find(Boolean) ?? null;
  return { agentId, serviceName: named('service.name'), userId, sessionKey: runId };
}

function codingAgent(callsOf: (events: RunEvent[]) => Call[], usualOrder: string[]): Deriver {
  return {
    usualOrder,
    derive(given, { runId, sentSpans }): Derived {
      // Sequence numbers begin again with each process, and a session outlives that.
      const events = given.toSorted((a, b) => compare(a.timeNs, b.timeNs));
      const calls = callsOf(events).sort((a, b) => compare(a.endNs, b.endNs));
      const matches = matchSpans(calls, sentSpans);
      const agents = new Map(
        sentSpans
          .filter(({ type }) => type === 'agent')
          .toReversed()
          .map((span) => [span.traceId, span]),
      );
      const taken = new Set(matches.values());
      const twinIds = new Set(sentSpans.flatMap((span) => (taken.has(span) ? [] : (span.responseId ?? []))));
      const identity = identityOf(events, runId);
      const spans: SpanDraft[] = [];
      const declarations: Derived['declarations'] = [];

      for (const [prompt, own] of callsByPrompt(events, calls, runId)) {
        let place = sentPlace(
          prompt,
          own.flatMap((call) => matches.get(call) ?? []),
          agents,
        );
        if (!place) {
          const root = rootOf(prompt, own, identity.agentId);
          place = { traceId: root.traceId, parentId: root.id };
          spans.push(root);
          declarations.push({ traceId: root.traceId, externalId: externalIdOf(prompt.sentId, root.traceId) });
        }
        for (const call of own) {
          const span = matches.get(call);
          const kept = span ? beneathItsSpan(call) : call;
          if (!kept) continue;
          const { event, sentTokens: _tokens, ...fields } = kept;
          const draft: SpanDraft = {
            ...fields,
            resource: resourceOf(event),
            ...(span ? { traceId: span.traceId, parentId: span.id } : place),
          };
          // Codex sends some calls as two spans, which count once by sharing an id.
          if (twinIds.has(span?.responseId ?? '')) draft.responseId = span?.responseId;
          spans.push(draft);
        }
      }
      return { spans: spans.map((span) => ({ ...span, ...identity })), declarations };
    },
  };
}

export const codingAgents = {
  'claude-code': codingAgent(claudeCodeCalls, [
    'claude_code.user_prompt',
    'claude_code.api_request',
    'claude_code.api_error',
    'claude_code.assistant_response',
    'claude_code.tool_decision',
    'claude_code.tool_result',
  ]),
  codex: codingAgent(codexCalls, [
    'codex.user_prompt',
    'codex.api_request',
    'codex.websocket_request',
    'codex.websocket_event',
    'codex.sse_event',
    'codex.tool_decision',
    'codex.tool_result',
  ]),
  'gemini-cli': codingAgent(geminiCliCalls, [
    'gemini_cli.user_prompt',
    'gemini_cli.api_error',
    'gemini_cli.api_response',
    'gemini_cli.tool_call',
  ]),
};
