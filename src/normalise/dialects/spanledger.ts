import { MOST_WITHHELD_KEYS } from '../../model/span.js';
import { isJsonObject } from '../../model/value.js';
import type { Dialect } from '../dialect.js';
import { isOneOf, reply, usage, when } from '../sources.js';
import { asText, type SpanView } from '../span-view.js';

const isNormalised = (view: SpanView) => String(view.get('spanledger.usage.normalised')) === 'true';
const normalised = (key: string) => when(isNormalised, key);

function objectAt(view: SpanView, key: string) {
  const json = view.json(key);
  return isJsonObject(json) ? json : undefined;
}

/** What Spanledger itself exports, so that one daemon can feed another. */
export const spanledger: Dialect = {
  name: 'spanledger',
  markers: ['spanledger.*'],
  repair({ span }) {
    const keys = span.attributes.get('spanledger.withheld');
    if (Array.isArray(keys)) span.withheldKeys = keys.slice(0, MOST_WITHHELD_KEYS).flatMap((key) => asText(key) ?? []);
    span.attributes.delete('spanledger.withheld');
  },
  spanType: ['spanledger.span_type'],
  provider: ['spanledger.provider'],
  agentId: ['spanledger.agent_id'],
  userId: ['spanledger.user_id'],
  sessionKey: ['spanledger.session_key'],
  runId: ['spanledger.run_id'],
  channel: ['spanledger.channel'],
  status: ['spanledger.status'],
  countsAreFinal: isNormalised,
  inputTokens: usage('input_tokens').map(normalised),
  outputTokens: usage('output_tokens').map(normalised),
  cacheReadTokens: usage('cache_read.input_tokens').map(normalised),
  cacheWriteTokens: usage('cache_creation.input_tokens').map(normalised),
  cacheWrite1hTokens: ['spanledger.usage.cache_creation_1h_tokens'],
  thinkingTokens: usage('reasoning.output_tokens').map(normalised),
  serviceTier: ['spanledger.service_tier'],
  units: (view) => objectAt(view, 'spanledger.units') ?? {},
  billing: (view) => ({
    ...objectAt(view, 'spanledger.billing'),
    reported_caveats: view.get('spanledger.cost_caveats'),
  }),
  cost: ['spanledger.reported_cost', 'spanledger.cost'],
  // A price that was configured upstream is stated on purpose too.
  trustedCost: [when(isOneOf('spanledger.cost_source', 'reported', 'config'), 'spanledger.cost')],
  input: ['spanledger.input_preview'],
  output: [
    // Beside an input it comes from verbose capture, where a chain's or an agent's output may repeat the prompt.
    when(
      (view) => !['other', 'agent'].includes(view.span.type) || !view.get('spanledger.input_preview'),
      reply('spanledger.output_preview'),
    ),
    'spanledger.output_preview',
  ],
  content: ['spanledger.input_preview', 'spanledger.output_preview'],
};
