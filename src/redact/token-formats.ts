import { atLeast, patternRule, type Rule, WORD_START } from './rule.js';

const ALPHANUMERIC = '[A-Za-z0-9]';
const URL_SAFE = '[\\w-]';
const DOTTED = '[\\w.-]';
const BASE64 = '[A-Za-z0-9+/=]';
const HEX = '[0-9a-f]';

/** A prefix and what follows it. Lengths are below the real ones, as a sender may have cut the token short. */
type Format = [prefix: string, shortest: number, characters: string];

/** Prefixes that no ordinary word ends in, so that they count wherever they stand. */
const UNMISTAKABLE: Record<string, Format> = {
  'Anthropic, OpenRouter, OpenAI services': ['sk-(?:ant-(?:api|admin|oat|ort)|or-v1-|svcacct-)', 8, URL_SAFE],
  'Google API key': ['AIza', 30, URL_SAFE],
  'Google OAuth client': ['GOCSPX-', 16, URL_SAFE],
  'Amazon Bedrock, short-lived': ['bedrock-api-key-', 20, BASE64],
  'GitHub, fine-grained': ['github_pat_', 20, '\\w'],
  'Slack webhook': ['hooks\\.slack\\.com/(?:services|workflows|triggers)/', 20, '[\\w/]'],
  PyPI: ['pypi-AgE', 20, URL_SAFE],
  age: ['AGE-SECRET-KEY-1', 20, ALPHANUMERIC],
};

/** Prefixes that count at the start of a word: `task-0123456789abcdef0123` holds no key. */
const WORD_INITIAL: Record<string, Format> = {
  Anthropic: ['sk-ant-', 8, URL_SAFE],
  'OpenAI and the many that follow it': ['sk-', 16, URL_SAFE],
  Groq: ['gsk_', 20, ALPHANUMERIC],
  'xAI, Perplexity, Cerebras': ['(?:xai|pplx|csk)-', 20, ALPHANUMERIC],
  'Hugging Face, Replicate, Fireworks': ['(?:hf|api_org|r8|fw)_', 20, ALPHANUMERIC],
  'NVIDIA, Tavily': ['(?:nvapi|tvly)-', 20, URL_SAFE],
  'LangSmith, Pinecone, Together': ['(?:lsv2_(?:pt|sk)|pcsk|tgp_v1)_', 20, URL_SAFE],
  'Google access token': ['ya29\\.', 20, DOTTED],
  'Google refresh token': ['1//0', 30, URL_SAFE],
  'AWS access key': ['A(?:KIA|SIA|BIA|CCA)', 16, '[A-Z0-9]'],
  'Amazon Bedrock, long-lived': ['ABSK', 40, BASE64],
  GitHub: ['gh[pousr]_', 16, '\\w'],
  GitLab: ['gl(?:pat|dt|rt|rtr|cbt|ptt|ft|ffct|imt|oas|soat|agent)-', 16, DOTTED],
  'GitLab runner registration': ['GR1348941', 20, URL_SAFE],
  'Bitbucket, Atlassian': ['AT(?:BB|[AC]TT3)', 24, '[\\w=-]'],
  Slack: ['(?:xox[abcdeoprs]|xapp)-', 10, '[\\w%-]'],
  Stripe: ['[sr]k_(?:live|test|prod)_', 10, ALPHANUMERIC],
  'Stripe webhook': ['whsec_', 20, BASE64],
  'npm, Notion, Linear, Shopify': ['(?:npm|ntn|lin_api|shp(?:at|ca|pa|ss))_', 30, ALPHANUMERIC],
  'Docker Hub': ['dckr_[po]at_', 20, URL_SAFE],
  DigitalOcean: ['do[opr]_v1_', 32, HEX],
  Databricks: ['dapi', 32, HEX],
  'Grafana, Sentry': ['(?:glc|glsa|sntry[su])_', 30, '[\\w+/=]'],
  Vault: ['hv[sb]\\.', 24, URL_SAFE],
  SendGrid: ['SG\\.', 60, DOTTED],
};

function formatRule(formats: Record<string, Format>, before: string): Rule {
  const all = Object.values(formats);
  const prefixes = all.map(([prefix]) => prefix).join('|');
  const tokens = all.map(([prefix, shortest, characters]) => prefix + atLeast(shortest, characters)).join('|');
  // A full stop after a token ends the sentence.
  return patternRule(prefixes, new RegExp(`${before}(?:${tokens})(?<!\\.)`, 'g'));
}

/** Base64 of a JSON object is no secret by itself: a JWT has further parts, or a header that opens as JWTs do. */
function isJwt(token: string): boolean {
  return /^eyJ(?:hbGci|0eXAi|raWQi|4NW[MQ]i)/.test(token) || token.split('.', 3).length === 3 || token.includes('.eyJ');
}

export const tokenFormats: Rule[] = [
  formatRule(UNMISTAKABLE, ''),
  formatRule(WORD_INITIAL, WORD_START),
  patternRule('eyJ', new RegExp(`${WORD_START}eyJ${atLeast(8, URL_SAFE)}(?:\\.${URL_SAFE}+){0,4}`, 'g'), isJwt),
  // Microsoft Entra client secrets, and Azure keys, which carry their mark in the middle.
  patternRule('Q~', new RegExp(`[\\w~.]{3}\\dQ~${atLeast(30, '[\\w~.-]')}`, 'g')),
  patternRule('JQQJ99', new RegExp(`${WORD_START}${ALPHANUMERIC}{52}JQQJ99${ALPHANUMERIC}*`, 'g')),
];
