// One name for each biller, however emitters, routers and users spell it.
import { remembering } from './remember.js';

interface Biller {
  /** The catalogue's id for it, where that is not its name. */
  id?: string;
  spellings?: string[];
  /** A group named `region` is one that the call was kept in. */
  host?: RegExp;
  /** Its own models that nobody else has the weights of. */
  models?: RegExp;
}

/** By OpenTelemetry's name, where that has one for the whole biller. */
const BILLERS: Record<string, Biller> = {
  openai: {
    spellings: [
      'text-completion-openai',
      'openai-chat',
      'openai-responses',
      'openai_chat',
      'openai_responses',
      'openai-sdk',
    ],
    host: /^(?:(?<region>[a-z]{2})\.)?api\.openai\.com$/,
    models: /^(ft:)?(gpt-(?!oss)|chatgpt-|o[1-9](-|$)|text-embedding-(3|ada)|whisper-1$)/,
  },
  anthropic: { spellings: ['claude'], host: /^api\.anthropic\.com$/, models: /^claude-/ },
  'aws.bedrock': {
    id: 'aws',
    spellings: [
      ...['aws', 'aws_bedrock', 'bedrock', 'bedrock_converse', 'amazon-bedrock', 'amazon_bedrock', 'amazon'],
      ...['amazon_bedrock_converse', 'aws.bedrock.converse'],
    ],
    host: /(^|\.)bedrock-(runtime|mantle)(-fips)?\.[\w.-]+\.(amazonaws\.com|api\.aws)$/,
  },
  azure: {
    spellings: [
      ...['azure.ai.openai', 'azure.ai.inference', 'az.ai.openai', 'az.ai.inference'],
      ...['azure.ai.foundry', 'azure.ai.agents', 'azure-openai', 'azure_openai', 'azure_ai', 'azure_text'],
      ...['az.ai.agents', 'microsoft.foundry', 'azure_foundry'],
    ],
    host: /\.((openai|cognitiveservices|(services|models|inference)\.ai)\.azure\.com|azure-api\.net)$/,
  },
  'gcp.gemini': {
    id: 'google',
    spellings: [
      ...['google', 'gemini', 'gcp.gen_ai', 'google-gla', 'google_genai', 'google_ai_studio', 'google_ai'],
      ...['google.generative-ai', 'google_generativeai', 'google_ai_gemini'],
    ],
    host: /^generativelanguage\.googleapis\.com$/,
    models: /^(models\/)?gemini-/,
  },
  'gcp.vertex_ai': {
    id: 'google',
    spellings: [
      ...['vertex', 'vertexai', 'vertex_ai', 'vertex_ai_beta', 'google-vertex', 'google.vertex', 'google_vertexai'],
      ...['anthropic_vertex', 'google_anthropic_vertex', 'google-cloud'],
      ...['google-vertex-ai', 'google_vertex_ai_gemini', 'google_vertex_ai_anthropic'],
    ],
    host: /^(?:aiplatform|(?:aiplatform\.)?(?<region>[a-z0-9-]+?)(?:-aiplatform|\.rep))\.googleapis\.com$/,
  },
  x_ai: { id: 'x-ai', spellings: ['x-ai', 'xai', 'grok'], host: /(^|\.)api\.x\.ai$/, models: /^grok-/ },
  mistral_ai: { id: 'mistral', spellings: ['mistral', 'mistralai'], host: /\.mistral\.ai$/ },
  cohere: { spellings: ['cohere_chat'], host: /^api\.cohere\.(ai|com)$/ },
  groq: { host: /^api\.groq\.com$/ },
  deepseek: { host: /^api\.deepseek\.com$/, models: /^deepseek-(chat|reasoner)$/ },
  perplexity: { spellings: ['pplx', 'perplexity-ai'], host: /^api\.perplexity\.ai$/, models: /^sonar(-|$)/ },
  cerebras: { host: /^api\.cerebras\.ai$/ },
  together: { spellings: ['together_ai', 'together-ai', 'togetherai'], host: /^api\.together\.(xyz|ai)$/ },
  fireworks: { spellings: ['fireworks_ai', 'fireworks-ai'], host: /^api\.fireworks\.ai$/ },
  moonshotai: { spellings: ['moonshot'], host: /^api\.moonshot\.(ai|cn)$/ },
  voyageai: { spellings: ['voyage'], host: /^api\.voyageai\.com$/ },
  zai: { spellings: ['z-ai'], host: /^api\.z\.ai$/ },
  zhipuai: { host: /^open\.bigmodel\.cn$/ },
  minimax: { host: /^api\.minimaxi?\.(com|io)$/ },
  novita: { host: /^api\.novita\.ai$/ },
  baseten: { host: /^inference\.baseten\.co$/ },
  ovhcloud: { host: /\.ai\.cloud\.ovh\.net$/ },
  databricks: { host: /\.(databricks\.com|azuredatabricks\.net)$/ },
  'github-copilot': { spellings: ['github_copilot', 'copilot'], host: /(^|\.)githubcopilot\.com$/ },
  openrouter: { host: /(^|\.)openrouter\.ai$/ },
  vercel: { spellings: ['gateway', 'vercel_ai_gateway'], host: /^ai-gateway\.vercel\.sh$/ },
};

const LISTED = Object.entries(BILLERS);

/** `Azure-OpenAI` and `azure_openai` are one spelling. */
const letters = (name: string) => name.replace(/[^a-z0-9]/g, '');
const BY_SPELLING = new Map(
  LISTED.flatMap(([name, { spellings = [] }]) => [name, ...spellings].map((each) => [letters(each), name])),
);

/** The AI SDK puts these after a provider's name. */
const APIS = ['chat', 'responses', 'completion', 'messages', 'embedding', 'image', 'speech', 'transcription'];
const API = new RegExp(`\\.(${APIS.join('|')})$`);

/** LangChain's `ChatOpenAI` and `anthropic-chat`, and Dify's plugin in `langgenius/gemini/google`. */
const AROUND = /^chat|[-_]chat$|^langgenius\/\w+\//;

/** Who bills calls to a host name or URL, if it is a known biller's. */
export const billerAt = remembering((address: string): { provider?: string; region?: string } => {
  const host = /^(?:\w+:\/\/)?(?:[^/@]*@)?([\w.-]{1,253})/.exec(address.toLowerCase())?.[1] ?? '';
  for (const [provider, biller] of LISTED) {
    const found = biller.host?.exec(host);
    if (found) return { provider, region: found.groups?.region };
  }
  return {};
});

const knownAs = remembering((spelling: string): string | null => {
  const name = spelling.trim().toLowerCase();
  const [first = ''] = name.split('.', 1);
  const known = BY_SPELLING.get(letters(name.replace(AROUND, ''))) ?? billerAt(name).provider;
  if (known || !API.test(name)) return known ?? null;
  return BY_SPELLING.get(letters(name.replace(API, ''))) ?? BY_SPELLING.get(letters(first)) ?? null;
});

/** The one name of a biller. A name that is not known stays, in lower case. */
export const providerName = (spelling: string): string =>
  knownAs(spelling) ?? spelling.trim().toLowerCase().replace(API, '');

/** The catalogue's id for a provider. */
export function providerId(spelling: string): string {
  const name = providerName(spelling);
  return (Object.hasOwn(BILLERS, name) && BILLERS[name]?.id) || name;
}

/** What a filter on a provider matches. Spans that were stored before billers had one name keep their emitter's. */
export function spellingsOf(spelling: string): string[] {
  const name = providerName(spelling);
  const known = [name, ...(LISTED.find(([each]) => each === name)?.[1].spellings ?? [])];
  return name ? [spelling, ...known, ...known.flatMap((each) => APIS.map((api) => `${each}.${api}`))] : [spelling];
}

export const BEDROCK_REGION = /^(?:us|us-gov|eu|apac|au|jp|ca|global)\.(?=[a-z0-9]+\.)/;
export const BEDROCK_VENDOR =
  /^(?:anthropic|amazon|meta|mistral|cohere|ai21|deepseek|openai|qwen|writer|google|moonshot|minimax|nvidia)\./;

export const isBedrockId = (model: string): boolean => BEDROCK_VENDOR.test(model.replace(BEDROCK_REGION, ''));

const LONGEST_MODEL = 300;

/** Without the route, region, date and version, which one id of a model has and another has not. */
export const bareModel = remembering((model: string) =>
  model
    .slice(-LONGEST_MODEL)
    .toLowerCase()
    .replace(/^.*\/|^([a-z-]+\.){1,2}(?=[a-z])/g, '')
    .replace(/([-@](\d{4}-\d\d-\d\d|\d{8}|\d{3,4}|latest))?(-v\d+:\d+)?(\[\w+\])?$/, '')
    .replaceAll('.', '-'),
);

/** Who a model's id says that it comes from. */
const billerOfModel = remembering((id: string): string | null => {
  const model = id.toLowerCase().replace(/^litellm(_proxy)?\//, '');
  if (isBedrockId(model) || /^arn:aws[\w-]*:bedrock:/.test(model)) return 'aws.bedrock';
  if (/^(projects|publishers)\/|^claude-[\w-]+@\d/.test(model)) return 'gcp.vertex_ai';
  // On Ollama, a colon comes before a model's size instead.
  const prefix = /^([^/]+(?=\/)|[\w-]+(?=:(gpt-|claude-|gemini-|o\d)))/.exec(model)?.[1];
  // Before an open model, a maker's name is part of the model's.
  const isRouted = prefix && !/[/:](gpt-oss|gemma)/.test(model);
  return (isRouted && knownAs(prefix)) || (LISTED.find(([, { models }]) => models?.test(model))?.[0] ?? null);
});

/** Who bills a call that names no known host. The clients of OpenAI and Anthropic reach other billers too. */
export function billerOf(named: string | null, model: string | null, requested?: string | null): string | null {
  const provider = named && providerName(named);
  const isOpen = !provider || provider === 'openai' || provider === 'anthropic' || provider.startsWith('litellm');
  if (!isOpen || !model) return provider;
  // A reply names its model without the route that the request gave it.
  const isRouted = requested && requested !== model && bareModel(requested) === bareModel(model);
  return (isRouted && billerOfModel(requested)) || billerOfModel(model) || provider;
}
