import type { Span } from '../model/span.js';
import { asCount, asText } from './span-view.js';

const ERROR_CLASS = /^(auth|validation|policy|budget|provider|mcp|internal)(\.\w{1,48}){1,3}$/;
const CLASS_KEYS = ['spanledger.error_class', 'error_class', 'error.class', 'error.type'];
const RETRYABLE_KEYS = ['spanledger.retryable', 'retryable', 'error.retryable'];
const STATUS_KEYS = ['http.response.status_code', 'http.status_code', 'status_code', 'error.code', 'error.type'];
const STATUS_IN_MESSAGE = /(?:^|\b(?:status|code|http|error)\W{1,3})([45]\d\d)\b(?! ?(?:ms|tokens|bytes))/i;
/** The cause comes first in a message, and what follows may quote anything. */
const MESSAGE_CHARACTERS = 500;

interface Cause {
  /** With a leading dot, it follows the name of whatever failed: `provider`, `mcp` or `internal`. */
  errorClass: string;
  words: RegExp;
  statuses?: number[];
  retryable?: boolean;
}

/** These hide behind a status that means something else, as an empty account does behind a 429. */
const PARTICULAR_CAUSES: Cause[] = [
  {
    errorClass: 'budget.exceeded',
    words:
      /insufficient.?(quota|credit|funds|balance)|exceeded your current quota|credit balance|budget|spend(ing)?.?limit/i,
  },
  {
    errorClass: 'policy.content_filtered',
    words: /content.?(filter|policy|management)|guardrail|moderation|safety (system|filter|setting)/i,
  },
  { errorClass: 'validation.context_too_long', words: /context.?(length|window)|prompt is too long/i },
];

const GENERAL_CAUSES: Cause[] = [
  {
    errorClass: '.rate_limited',
    statuses: [429],
    retryable: true,
    words: /rate.?limit|too.?many.?requests|throttl|resource.?exhausted/i,
  },
  { errorClass: 'budget.exceeded', statuses: [402], words: /quota|payment.?required/i },
  {
    errorClass: 'auth.unauthenticated',
    statuses: [401],
    words: /authenticat|unauthori[sz]ed|(invalid|incorrect|missing).{0,3}api.?key/i,
  },
  { errorClass: 'policy.denied', words: /policy|(denied|rejected|blocked) by/i },
  { errorClass: 'auth.forbidden', statuses: [403], words: /forbidden|permission|access.?denied/i },
  { errorClass: '.timeout', statuses: [408, 504], retryable: true, words: /timed?.?out|deadline.?exceeded/i },
  {
    errorClass: '.unavailable',
    statuses: [502, 503, 529],
    retryable: true,
    words:
      /overloaded|unavailable|bad.?gateway|connect(ion)?.?(error|refused|reset|closed)|ECONN|EAI_AGAIN|socket hang up|fetch failed/i,
  },
  {
    errorClass: 'validation.bad_request',
    statuses: [400, 413, 422],
    words: /validation|bad.?request|invalid.?(request|argument|param|input)|unprocessable|ZodError/i,
  },
  { errorClass: '.not_found', statuses: [404], words: /not.?found/i },
  { errorClass: '.server_error', statuses: [500], retryable: true, words: /internal.?server|server.?error/i },
];

function statusOf(span: Span, message: string): number | undefined {
  const stated = STATUS_KEYS.map((key) => asCount(span.attributes.get(key)));
  return [...stated, asCount(STATUS_IN_MESSAGE.exec(message)?.[1])].find((code) => code && code >= 400 && code < 600);
}

/** The error's type says most, then the status, then the message. */
function causeOf(types: string, status: number | undefined, message: string): Cause | undefined {
  const withStatus = (code?: number) => GENERAL_CAUSES.find(({ statuses }) => code && statuses?.includes(code));
  return (
    PARTICULAR_CAUSES.find(({ words }) => words.test(types) || words.test(message)) ??
    GENERAL_CAUSES.find(({ words }) => words.test(types)) ??
    withStatus(status) ??
    GENERAL_CAUSES.find(({ words }) => words.test(message)) ??
    withStatus(status && status > 501 ? 500 : undefined)
  );
}

function whatFailed(span: Span, evidence: string): string {
  if (span.type === 'llm_call' || span.type === 'embedding') return 'provider';
  const names = [evidence, span.toolName, ...span.attributes.keys()];
  if (names.some((name) => name && /(^|[^a-z])(mcp([^a-z]|$)|mcperror)/i.test(name))) return 'mcp';
  // An agent fails with the exception of the call beneath it.
  return /openai|anthropic|litellm|bedrock|gemini|RateLimitError|AI_APICallError/i.test(evidence)
    ? 'provider'
    : 'internal';
}

/** Gives a failed span of any source its `errorClass` and `retryable`, where the sender gave none. */
export function classifyFailure(span: Span): void {
  const exception = span.events.findLast((event) => event.name === 'exception')?.attributes;
  const stated = [span.errorClass, ...CLASS_KEYS.map((key) => asText(span.attributes.get(key)))];
  const given = stated.find((name) => name && ERROR_CLASS.test(name));
  const types = given ?? [...stated, asText(exception?.get('exception.type'))].join(' ').slice(0, MESSAGE_CHARACTERS);
  const message = [span.error, asText(exception?.get('exception.message'))]
    .join(' ')
    .trim()
    .slice(0, MESSAGE_CHARACTERS);
  const cause = causeOf(types, statusOf(span, message), message);
  const found = cause?.errorClass ?? '.error';
  span.errorClass = given ?? (found.startsWith('.') ? whatFailed(span, `${types} ${message}`) + found : found);

  const flag = RETRYABLE_KEYS.map((key) => String(span.attributes.get(key))).find((text) =>
    /^(true|false)$/.test(text),
  );
  span.retryable ??= flag ? flag === 'true' : given === 'provider.retryable' || (cause?.retryable ?? false);
}
