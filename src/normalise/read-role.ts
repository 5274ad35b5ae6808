// Spans that name a model, and are no call of it.

import { remembering } from '../model/remember.js';
import { isCall } from '../model/response-id.js';
import { hasTokens } from '../model/usage.js';
import { gatewayCache, isCacheHit } from './dialects/gateway-cache.js';
import type { Reading } from './recognise.js';
import { asText, dig, type SpanView } from './span-view.js';

type Role = 'speech' | 'unbilled' | 'preparation';

/** By the last words of an operation or a span's name, in lower case and joined by `_`. */
const ROLES: [RegExp, Role][] = [
  [
    /(^|_)a?(stt|tts|asr|speech|transcri(be|ptions?)|speech_to_text|text_to_speech|synthesi[sz]e|audio_translations?)(_(create|request|request_run|node|stream))?$/,
    'speech',
  ],
  [/(^|_)a?(count_?tokens|compute_tokens|tokens?_count(er|ing)?|tokeni[sz]e)$/, 'unbilled'],
  [
    /(^|_)a?((fetch|get|retrieve|poll|cancel|delete)_(responses?|batch)|(responses?|batch(es)?|videos?)_(retrieve|get|poll|cancel|delete))$/,
    'unbilled',
  ],
  [/(^|_)(prepare_chat(_with_tools)?|validate_chat_with_tools_response|key_selection)$/, 'preparation'],
];

const LONGEST_NAME = 200;

/** A span's name often has the model after the operation. */
const roleIn = remembering((name: string): Role | null => {
  const words = name
    .slice(0, LONGEST_NAME)
    .replace(/ .*/s, '')
    .replace(/(?<=[a-z])(?=[A-Z])|[./:-]/g, '_')
    .toLowerCase();
  return ROLES.find(([pattern]) => pattern.test(words))?.[1] ?? null;
});

const isSpeechModel = remembering((model: string) => /(^|[/-])(whisper|tts|transcribe)($|-)/i.test(model));

const OPERATIONS = ['gen_ai.operation.name', 'llm.request.type', 'ai.operationId', 'rpc.method'];

function roleOf(view: SpanView): Role | null {
  for (const key of OPERATIONS) {
    const operation = view.get(key);
    const role = typeof operation === 'string' && roleIn(operation);
    if (role) return role;
  }
  if (view.span.model !== null && isSpeechModel(view.span.model)) return 'speech';
  // People name a real call `summarise_speech` or `count_tokens` too, so a name alone never takes a reply off the bill.
  return view.span.usage.output ? null : roleIn(view.span.name);
}

const REPLIES = [
  'output.value',
  'gen_ai.completion',
  'gen_ai.completion_json',
  'langfuse.observation.output',
  'mlflow.spanOutputs',
];

/** The id in a provider's or LangChain's reply. A structured answer may have an `id` too, but no usage beside it. */
function idInReply(view: SpanView): string | undefined {
  const reply = view.json(REPLIES.find((key) => view.get(key) !== undefined) ?? '');
  const message = dig(reply, 'generations', 0, 0, 'message', 'kwargs') ?? reply;
  const isWhole = dig(reply, 'usage') ?? dig(reply, 'usage_metadata', 'total_token_count');
  const own = isWhole ? (dig(reply, 'response_id') ?? dig(reply, 'id')) : undefined;
  return asText(dig(reply, 'llm_output', 'id') ?? dig(message, 'response_metadata', 'id') ?? own);
}

/** Runs after the span's type and usage are read. */
export function readRole(view: SpanView, { dialects }: Reading): void {
  const { span } = view;
  // The usage of any other span would count as its branch's only record.
  if (!isCall(span) && !(span.type === 'other' && hasTokens(span.usage))) return;
  const role = span.type === 'embedding' ? null : roleOf(view);
  if (role !== null) span.type = 'other';
  else if (isCall(span)) span.responseId ??= idInReply(view) ?? null;
  if (role === 'unbilled' || (dialects.includes(gatewayCache) && isCacheHit(span))) span.uncounted = 'unbilled';
}
