// What a key's own wording says of its value. Patterns see the key's words in lower case, between underscores.
import { wordsOf } from '../sensitive-names.js';

export type Wording =
  /** What a tool was given, numbers too. */
  | 'arguments'
  | 'content'
  /** Content, unless it is SQL. */
  | 'query'
  /** A model's or a tool's answer. Like `speech`, it is a label only while it is one word. */
  | 'reply'
  | 'speech'
  /** Harmless while it starts as a statement does. */
  | 'sql'
  /** Harmless while it is a name, and no instruction. */
  | 'title'
  | 'unknown'
  | 'harmless';

export const isInput = (wording: string): boolean =>
  wording === 'arguments' || wording === 'content' || wording === 'query';
export const isSpoken = (wording: string): boolean => wording === 'reply' || wording === 'speech';

/** What OpenTelemetry defines for ordinary spans and resources, as far as it can be long or is worded like content. */
const CONVENTION = new RegExp(
  `^(?:${String.raw`
    db\.(statement|query\.(text|summary)|(query|operation)\.parameters?(\..+)?|postgresql\.(values|plan)|statement\.parameters)
    (db|sql|prisma)\.(query(\.plan)?|sql)  graphql\.(document|source)  faas\.(cron|document\.\w+)  aws\.(dynamodb|s3)\.\w+
    (http|rpc(\.\w+)?)\.(request|response)\.(header|metadata)\..+  http\.(url|target|route|status_text)
    (browser\.document\.)?url\.\w+  user_agent\..+  code\.(stacktrace|function(\.name)?)  thread\.name  log\.record\.original  logfire\.json_schema
    (os|process\.runtime|security_rule)\.description  host\.cpu\.model\.name  webengine\.description  browser\.brands
    tls\.(client|server)\.(issuer|subject)  vcs(\.repository)?\.change\.title  test\.(case|suite)\.name
    cicd\.pipeline\.(task\.)?name  next\.span_name
    feature_flag\.evaluation\.error\.message  (process|system)\.memory\..+  aspnetcore\..+  pprof\..+`
    .trim()
    .split(/\s+/)
    .join('|')})$`,
);
/** A program's own arguments and the parameters in a URL, each of which is judged alone. */
const ORDINARY_ARGUMENTS =
  /^(?:process|container)\.command(?:_args|_line)?$|(?:^|\.)(?:http(?:\.request)?|req|route)\.(?:query|params)(?:[._]|$)/;

const either = (words: string) => `(?:${words.trim().split(/\s+/).join('|')})`;
const FORM = either('text value values content json preview body raw data str string delta list');
const anywhere = (words: string) => new RegExp(`_${either(words)}_`);
const last = (words: string) => new RegExp(`_${either(words)}(?:_${FORM})*_$`);

const MEASURE = 'count length len size bytes chars characters tokens hash digest truncated types mime_type ms';
const DESCRIPTOR = `${MEASURE} type kind format encoding language mode modality source status state version
  duration latency time timestamp index role provider model effort level visibility limit retention arn`;
const NO_DESCRIPTOR = `(?!(?:${either(DESCRIPTOR)}|ids?)_$)`;
const SETTINGS = either('model invocation llm generation sampling request hidden litellm optional client');
const CALLER = either('tool tools function fn action skill mcp gate');
const SPEAKER = either('user human customer caller system sys developer');

/** The first that matches decides. */
const WORDINGS: [RegExp, Wording][] = [
  [new RegExp(`_(?:arguments?|args?|argv|params?|parameters|inputs?)_${either(MEASURE)}_$`), 'unknown'],
  [new RegExp(`(?<!_${SETTINGS})_(?:arguments?|args?|argv|kwargs|params?|parameters)_`), 'arguments'],
  [new RegExp(`_${CALLER}_(?:call_)?(?:input|request|payload|body)_${NO_DESCRIPTOR}`), 'arguments'],
  [new RegExp(`_inputs?_${NO_DESCRIPTOR}`), 'content'],
  [last('errors? err exception stack stacktrace stack_trace traceback warnings? user_agent useragent'), 'harmless'],
  [last('(?<!_to_)sql'), 'sql'],
  [
    last('(?:errors?|err|exception|failure|status|warning|log)_(?:message|msg|description|reason|cause|details?)'),
    'harmless',
  ],
  [new RegExp(`_${either('tool agent service workflow model operation')}_name_$`), 'harmless'],
  [/_agent_role_$/, 'title'],
  [/_(?:variables|vars)_/, 'content'],
  [new RegExp(`_(?:${either(DESCRIPTOR)}|ids?|uuid|names?|key|label|tags?|ref|finish_reason)_$`), 'unknown'],
  [
    anywhere(`prompts? messages msgs instructions? transcripts? transcription utterances? documents? docs
      memory memories history chat_ctx chat_context backstory tools functions toolsets? declarations
      preamble passages json_schema expected_output partial_json`),
    'content',
  ],
  [
    new RegExp(`_(?:${CALLER}|agents?|tasks?|crew)_(?:\\w+_)?(?:description|desc|schema|specs?|definitions?|goal)_`),
    'content',
  ],
  [new RegExp(`_${SPEAKER}_(?:message|msg|text|content|request|query|said|says|speech|turn|task)_`), 'content'],
  [last('message question conversation dialog(?:ue)? goal objective embeddings? vectors? chunks? delta'), 'content'],
  [last('(?:evaluation|annotation)_explanation'), 'content'],
  [last('query queries search_terms?'), 'query'],
  [anywhere('thinking reasoning thoughts?'), 'speech'],
  [last('outputs? results? responses? reply answer completion choices candidates stdout stderr'), 'reply'],
  [
    last(`texts? contents? parts body payload raw context system request task intent command cmd persona template
      snippets? scratchpad examples`),
    'speech',
  ],
];

/** As in `prompt_tokens_details`, whose numbers a later repricing needs. */
const COUNTS = anywhere('usage tokens? costs? prices?');

/** The first word of `systemprompt`, as emitters that lower the case of keys leave it. */
const RUN_TOGETHER = /_(?:system|user|chat|tool)(?=prompt|instruction|input|message|query|history|arg)/g;

/** Keys of any length must cost no more than this. */
const LONGEST_KEY = 256;

export function wordingOf(whole: string): Wording {
  const key = whole.slice(-LONGEST_KEY);
  if (CONVENTION.test(key)) return 'harmless';
  if (ORDINARY_ARGUMENTS.test(key)) return 'unknown';
  const words = `_${wordsOf(key)}_`.replace(/_\d+(?=_)/g, '').replace(RUN_TOGETHER, '$&_');
  const wording = WORDINGS.find(([pattern]) => pattern.test(words))?.[1] ?? 'unknown';
  return wording === 'content' && COUNTS.test(words) ? 'speech' : wording;
}
