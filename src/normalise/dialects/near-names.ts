// Emitters put the same few words in every order, so a name that no dialect lists is read by its words.
import { remembering } from '../../model/remember.js';
import type { Span } from '../../model/span.js';
import { type Dialect, FIELDS, type Field, type Source } from '../dialect.js';
import { asText } from '../span-view.js';

/** Under another's name, such as `memory.usage.cached`, it must say that it counts tokens. */
const COUNT =
  /^(?:(?:gen_ai|llm)\.(?:response\.)?usage|llm\.token_count|(?=.*[tT]oken)(?:(?:[a-z_]+\.(?:response\.)?)?usage|(?:gen_ai|llm|ai)(?:\.response)?))\./;
/** A limit, or a sum over more than the call. */
const OF_MORE =
  /^\w*(quota|limit|budget|session|conversation|thread|context|user|tenant|team|org|account|total|cumulative|daily|monthly)\w*\.usage\./;
/** The user or session of a database, a queue or a runtime is not the agent's. */
const OF_PLUMBING = /^(db|messaging|net|network|process|thread|code|system|aws|cassandra|redis|kafka)\./;
/** Any other word, such as `audio` or `cost`, makes it a count of something else. */
const COUNT_WORDS =
  /^(_(input|prompt|output|completion|candidates|tokens?|count|details|cached?|content|read|hit|write|creation|ephemeral|5m|1h|reasoning|thinking|thoughts))+_$|^_(total_token(s|_count)|tokens_total)_$/;

/** The first that matches decides. */
const COUNTS: [RegExp, Field][] = [
  [/_total_/, 'totalTokens'],
  [/_5m_/, 'cacheWrite5mTokens'],
  [/_1h_/, 'cacheWrite1hTokens'],
  [/_cached?_(write|creation)_/, 'cacheWriteTokens'],
  [/_cached?_/, 'cacheReadTokens'],
  [/_(reasoning|thinking|thoughts)_/, 'thinkingTokens'],
  [/^_((input|prompt)_token(s|_count)|tokens_(input|prompt))_$/, 'inputTokens'],
  [/^_((output|completion|candidates)_token(s|_count)|tokens_(output|completion))_$/, 'outputTokens'],
];

const BAG = String.raw`(?:metadata|association\.properties|context)\.`;
const OTHERS: [RegExp, Field][] = [
  [/^(gen_ai|llm|ai|openai|anthropic|litellm)\.(.+\.)?response\.service_?tier$/i, 'serviceTier'],
  [/^((gen_ai|llm|ai|openai|anthropic|litellm)\.(.+\.)?)?service_?tier$/i, 'requestedTier'],
  [/^(gen_ai|llm|ai)\.((request|response)\.)?model(_?(name|id))?$/i, 'requestModel'],
  [/^(gen_ai|llm|ai)\.(model\.)?(provider|vendor)$/, 'provider'],
  [new RegExp(`(?:^|${BAG})user_?id$`, 'i'), 'userId'],
  // Outside such a bag, a thread is the operating system's.
  [new RegExp(`(?:^|${BAG})(?:session|conversation)_?id$|(?<!context\\.)(?<=${BAG})thread_?id$`, 'i'), 'sessionKey'],
];

/** An application has tiers of its own, such as `gold`. */
const PROVIDERS_TIER = /^(default|standard|flex|priority|batch|scale|fast|ultrafast|reserved)$/i;

const LONGEST_KEY = 128;

function fieldOf(key: string): Field | undefined {
  if (OF_MORE.test(key) || OF_PLUMBING.test(key)) return undefined;
  const prefix = COUNT.exec(key)?.[0];
  const words = `_${key.slice(prefix?.length).replace(/\.|(?<=[a-z])(?=[A-Z])/g, '_')}_`.toLowerCase();
  const isCount = prefix && COUNT_WORDS.test(words);
  return (isCount ? COUNTS : OTHERS).find(([pattern]) => pattern.test(isCount ? words : key))?.[1];
}

/** A span whose names are all listed by `others` does not wear it, and so pays nothing for it. */
export function nearNames(others: Dialect[]): Dialect {
  const listed = new Set(others.flatMap((dialect) => FIELDS.flatMap((field) => dialect[field] ?? [])));
  const meaningOf = remembering((key) => (key.length <= LONGEST_KEY && fieldOf(key)) || null);
  function find({ attributes }: Span, field: Field) {
    for (const [key, value] of attributes) if (meaningOf(key) === field) return value;
    return undefined;
  }
  const sourceOf =
    (field: Field): Source =>
    ({ span }) => {
      // Without a model, a count may be of anything, and without a count, a model may be only a setting.
      if (field.endsWith('Tokens') && span.model === null) return undefined;
      if ((field === 'requestModel' || field === 'provider') && find(span, 'inputTokens') === undefined)
        return undefined;
      const found = find(span, field);
      return field !== 'requestedTier' || PROVIDERS_TIER.test(asText(found) ?? '') ? found : undefined;
    };
  return {
    name: 'near-names',
    markers: [{ test: (key) => !listed.has(key) && meaningOf(key) !== null }],
    ...Object.fromEntries([...COUNTS, ...OTHERS].map(([, field]) => [field, [sourceOf(field)]])),
  };
}
