import { atLeast, patternRule, type Rule, WORD_START } from './rule.js';

const ALPHANUMERIC = '[A-Za-z0-9]';
const URL_SAFE = '[\\w-]';
const DOTTED = '[\\w.-]';
const BASE64 = '[A-Za-z0-9+/=]';
const HEX = '[0-9a-f]';

/** Prefixes, parted by spaces, and what follows them. Lengths are below the real ones, as tokens come cut short. */
type Format = [prefixes: string, shortest: number, characters: string];

/** Prefixes that no ordinary word ends in, so that they count wherever they stand. */
const UNMISTAKABLE: Record<string, Format> = {
  Anthropic: ['sk-ant-api sk-ant-admin sk-ant-oat sk-ant-ort', 8, URL_SAFE],
  'OpenAI, OpenRouter': ['sk-proj- sk-svcacct- sk-or-v1-', 40, URL_SAFE],
  'AWS access key': ['AKIA', 16, '[A-Z0-9]'],
  GitHub: ['ghp_ gho_ ghu_ ghs_ ghr_', 16, '\\w'],
  GitLab: ['glpat- gldt- glrt- glrtr- glcbt- glptt- glft- glffct- glimt- gloas- glsoat- glagent-', 16, DOTTED],
  Slack: ['xoxa- xoxb- xoxc- xoxd- xoxe- xoxo- xoxp- xoxr- xoxs- xapp-', 10, '[\\w%-]'],
  'Google API key': ['AIza', 30, URL_SAFE],
  'Google OAuth client': ['GOCSPX-', 16, URL_SAFE],
  'Amazon Bedrock, short-lived': ['bedrock-api-key-', 20, BASE64],
  'GitHub, fine-grained': ['github_pat_', 20, '\\w'],
  'Slack webhook': ['hooks.slack.com/services/ hooks.slack.com/workflows/ hooks.slack.com/triggers/', 20, '[\\w/]'],
  PyPI: ['pypi-AgE', 20, URL_SAFE],
  age: ['AGE-SECRET-KEY-1', 20, ALPHANUMERIC],
};

/** Prefixes that count at the start of a word: `task-0123456789abcdef0123` holds no key. */
const WORD_INITIAL: Record<string, Format> = {
  Anthropic: ['sk-ant-', 8, URL_SAFE],
  'OpenAI and the many that follow it': ['sk-', 16, URL_SAFE],
  Groq: ['gsk_', 20, ALPHANUMERIC],
  'xAI, Perplexity, Cerebras': ['xai- pplx- csk-', 20, ALPHANUMERIC],
  'Hugging Face, Replicate, Fireworks': ['hf_ api_org_ r8_ fw_', 20, ALPHANUMERIC],
  'NVIDIA, Tavily': ['nvapi- tvly-', 20, URL_SAFE],
  'LangSmith, Pinecone, Together': ['lsv2_pt_ pcsk_ tgp_v1_ lsv2_sk_', 20, URL_SAFE],
  'Google access token': ['ya29.', 20, DOTTED],
  'Google refresh token': ['1//0', 30, URL_SAFE],
  'AWS, other keys': ['ASIA ABIA ACCA', 16, '[A-Z0-9]'],
  'Amazon Bedrock, long-lived': ['ABSK', 40, BASE64],
  'GitLab runner registration': ['GR1348941', 20, URL_SAFE],
  'Bitbucket, Atlassian': ['ATBB ATATT3 ATCTT3', 24, '[\\w=-]'],
  Stripe: ['sk_live_ rk_live_ sk_test_ rk_test_ sk_prod_ rk_prod_', 10, ALPHANUMERIC],
  'Stripe webhook': ['whsec_', 20, BASE64],
  'npm, Notion, Linear, Shopify': ['npm_ ntn_ lin_api_ shpat_ shpca_ shppa_ shpss_', 30, ALPHANUMERIC],
  'Docker Hub': ['dckr_pat_ dckr_oat_', 20, URL_SAFE],
  DigitalOcean: ['doo_v1_ dop_v1_ dor_v1_', 32, HEX],
  Databricks: ['dapi', 32, HEX],
  'Grafana, Sentry': ['glc_ glsa_ sntrys_ sntryu_', 30, '[\\w+/=]'],
  Vault: ['hvs. hvb.', 24, URL_SAFE],
  SendGrid: ['SG.', 60, DOTTED],
};

function formatRule(formats: Record<string, Format>, before: string): Rule {
  const all = Object.values(formats);
  const hints = all.flatMap(([prefixes]) => prefixes.split(' '));
  const anyOf = (prefixes: string) => `(?:${prefixes.replaceAll('.', '\\.').replaceAll(' ', '|')})`;
  const tokens = all
    .map(([prefixes, shortest, characters]) => anyOf(prefixes) + atLeast(shortest, characters))
    .join('|');
  // A full stop after a token ends the sentence.
  return patternRule(hints, new RegExp(`${before}(?:${tokens})(?<!\\.)`, 'g'));
}

/** Base64 of a JSON object is no secret by itself: a JWT has further parts, or a header that opens as JWTs do. */
function isJwt(token: string): boolean {
  return /^eyJ(?:hbGci|0eXAi|raWQi|4NW[MQ]i)/.test(token) || token.split('.', 3).length === 3 || token.includes('.eyJ');
}

export const tokenFormats: Rule[] = [
  formatRule(UNMISTAKABLE, ''),
  formatRule(WORD_INITIAL, WORD_START),
  patternRule(['eyJ'], new RegExp(`eyJ${atLeast(8, URL_SAFE)}(?:\\.${URL_SAFE}+){0,4}`, 'g'), isJwt),
  // Microsoft Entra client secrets, and Azure keys, which carry their mark in the middle.
  patternRule(['Q~'], new RegExp(`[\\w~.]{3}\\dQ~${atLeast(30, '[\\w~.-]')}(?<!\\.)`, 'g')),
  patternRule(['JQQJ99'], new RegExp(`${WORD_START}${ALPHANUMERIC}{52}JQQJ99${ALPHANUMERIC}*`, 'g')),
];
