import { settingsFrom } from '../../src/config/load.js';
import { createRedactor } from '../../src/redact/redactor.js';

export const redactorWith = (settings = {}) => createRedactor(settingsFrom(settings, {}), 'key');

/** Tokens are put together here, so that scanners find none in the repository. */
const fill = (length, alphabet = 'Zq7Xw2Kp9') => alphabet.repeat(length).slice(0, length);
const base64url = (json) => Buffer.from(JSON.stringify(json)).toString('base64url');

export const TOKENS = {
  OpenAI: `sk-${fill(48)}`,
  'OpenAI project': `sk-proj-${fill(70)}_-${fill(84)}`,
  Anthropic: `sk-ant-api03-${fill(93)}AA`,
  OpenRouter: `sk-or-v1-${fill(64, '0a9f')}`,
  Google: `AIza${fill(35)}`,
  'Google OAuth': `ya29.${fill(120)}`,
  AWS: `AKIA${fill(16, 'ZQ7X')}`,
  'AWS session': `ASIA${fill(16, 'ZQ7X')}`,
  Bedrock: `ABSK${fill(126)}==`,
  Azure: `${fill(52)}JQQJ99${fill(26)}`,
  Entra: `abc8Q~${fill(34)}`,
  GitHub: `ghp_${fill(36)}`,
  'GitHub fine-grained': `github_pat_${fill(22)}_${fill(59)}`,
  GitLab: `glpat-${fill(27)}.01.${fill(9)}`,
  Slack: `xoxb-${fill(12, '12')}-${fill(12, '34')}-${fill(24)}`,
  Stripe: `sk_live_${fill(24)}`,
  'Hugging Face': `hf_${fill(34)}`,
  Groq: `gsk_${fill(52)}`,
  xAI: `xai-${fill(80)}`,
  npm: `npm_${fill(36)}`,
  JWT: `${base64url({ alg: 'HS256' })}.${base64url({ sub: 'someone' })}.${fill(43)}`,
};

export const KEY = TOKENS.OpenAI;
export const KEY_BODY = `MIIEv${fill(59)}`;

const edge = (word) => `-----${word} RSA PRIVATE KEY-----`;
export const privateKey = (lines = 25) => `${edge('BEGIN')}\n${`${KEY_BODY}\n`.repeat(lines)}${edge('END')}`;
