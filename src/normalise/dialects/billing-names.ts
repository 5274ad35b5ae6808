import { remembering } from '../../model/remember.js';
import type { Dialect } from '../dialect.js';
import { everywhere, under } from '../sources.js';

const tiers = (side: string) => [
  ...['openai', 'gen_ai.openai', 'anthropic', 'gen_ai', 'aws.bedrock', 'llm'].map((by) => `${by}.${side}.service_tier`),
];

/** Where emitters of any kind put a call's tier and host, and the provider's request and reply. */
export const billingNames: Dialect = {
  name: 'billing-names',
  origin: everywhere,
  serviceTier: [...tiers('response'), ...under('gen_ai', 'usage.service_tier', 'service_tier')],
  requestedTier: [...tiers('request'), 'param.service_tier', 'gcp.gen_ai.operation.config.service_tier'],
  speed: ['anthropic.usage.speed', 'anthropic.response.speed', 'gen_ai.usage.speed', 'anthropic.request.speed'],
  region: under('anthropic', 'usage.inference_geo', 'response.inference_geo', 'request.inference_geo'),
  host: [
    'server.address',
    ...under('gen_ai', 'openai.api_base', 'request.base_url', 'endpoint'),
    'url.full',
    'http.url',
    'net.peer.name',
  ],
  parameters: ['llm.invocation_parameters', 'langfuse.observation.model.parameters', 'gen_ai.request.parameters'],
  reply: [
    ...under('gen_ai', 'usage', 'usage.raw', 'response.usage', 'response.body', 'response'),
    ...under('gen_ai', 'completion', 'completion_json', 'output.messages'),
    ...['output.value', 'traceloop.entity.output', 'llm.usage', 'usage', 'response', 'response_data', 'output'],
  ],
};

const COUNT = /^(?:(?:gen_ai|anthropic|llm)\.usage\.(?:details\.|server_tool_use\.)?|llm\.token_count\.)([\w.]+)$/;
const OTHER_UNIT = /^[a-z_]+_(searches|executions|seconds|characters|pages|pixels|messages)$/;

/** The unit that an attribute counts. Emitters put the same words in every order. */
const unitOf = remembering((key: string): string | null => {
  const name = COUNT.exec(key)?.[1] ?? '';
  const has = (words: string) => new RegExp(`(^|[._])(${words})([._]|$)`).exec(name)?.[2];
  const modality = has('audio|image|video');
  if (has('cost|tool')) return null;
  if (modality && (has('tokens') || key.startsWith('llm.token_count'))) {
    if (has('cached?')) return has('write|creation') ? null : `cache_${modality}_read_tokens`;
    if (has('output|completion|candidates|response')) return `output_${modality}_tokens`;
    return has('input|prompt') ? `input_${modality}_tokens` : null;
  }
  const search = /^(web|file)_search(_requests|_calls|es)$/.exec(name)?.[1];
  if (search) return search === 'web' ? 'web_searches' : 'storage_searches';
  return name === 'code_execution_requests' ? 'code_executions' : OTHER_UNIT.test(name) ? name : null;
});

export const unitNames: Dialect = {
  name: 'unit-names',
  markers: [{ test: (key) => unitOf(key) !== null }],
  units: ({ span }) =>
    Object.fromEntries(
      Array.from(span.attributes).flatMap(([key, value]) => (unitOf(key) ? [[unitOf(key), value]] : [])),
    ),
};
