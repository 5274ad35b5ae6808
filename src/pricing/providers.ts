/** Every name that emitters and routers give a provider, by the catalogue's id for it. */
const NAMES: Record<string, string[]> = {
  openai: ['text-completion-openai', 'openai-chat', 'openai-responses'],
  anthropic: [],
  aws: ['aws.bedrock', 'aws_bedrock', 'bedrock', 'bedrock_converse', 'amazon-bedrock', 'amazon_bedrock', 'amazon'],
  azure: [
    'azure.ai.openai',
    'azure.ai.inference',
    'az.ai.openai',
    'az.ai.inference',
    'azure-openai',
    'azure_openai',
    'azure_ai',
  ],
  google: [
    'gcp.gemini',
    'gcp.vertex_ai',
    'gcp.gen_ai',
    'gemini',
    'vertex',
    'vertexai',
    'vertex_ai',
    'vertex_ai_beta',
    'google-vertex',
    'google-gla',
    'google_genai',
    'google_vertexai',
  ],
  'x-ai': ['x_ai', 'xai'],
  mistral: ['mistral_ai', 'mistralai'],
  cohere: ['cohere_chat'],
  together: ['together_ai', 'together-ai', 'togetherai'],
  fireworks: ['fireworks_ai', 'fireworks-ai'],
  moonshotai: ['moonshot'],
  voyageai: ['voyage'],
  zai: ['z-ai'],
  'github-copilot': ['github_copilot', 'copilot'],
};

const IDS = new Map(Object.entries(NAMES).flatMap(([id, names]) => names.map((name) => [name, id])));

/** The catalogue's id for a provider's name in lower case. */
export function providerId(name: string): string {
  return IDS.get(name) ?? name;
}

/** Their client libraries are used to reach other makers' models too, so their name alone does not say who bills. */
export const API_STYLES = new Set(['openai', 'anthropic', 'google', 'azure']);

/** They run on the user's own hardware, where no list price applies. */
export const SELF_HOSTED = /^(ollama|(hosted_)?vllm|llama[._-]?cpp|lm[_-]?studio|llamafile|local(ai)?|sglang)/;

/** Path segments that say how a call was routed, and nothing of who bills it. */
export const ROUTES =
  /^(litellm(_proxy)?|models|converse|invoke|responses|(vercel(_ai)?_)?gateway|vercel|helicone|portkey|@(?!cf$).+)$/;
