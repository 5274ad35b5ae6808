// Providers' exports, beside a ledger that is sent the very calls that they list.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { keyValues } from '../sandbox/attributes.js';
import { spawnCommand } from '../sandbox/daemon.js';
import { send } from './examples.js';

const PROVIDERS = {
  openai: {
    startMs: (bucket) => bucket.start_time * 1000,
    dollars: ({ amount }) => Number(amount.value),
    tokens: (usage) => [usage.input_tokens, usage.input_cached_tokens, usage.input_cache_write_tokens],
  },
  anthropic: {
    startMs: (bucket) => Date.parse(bucket.starting_at),
    dollars: ({ amount }) => Number(amount) / 100,
    tokens({ uncached_input_tokens: fresh, cache_read_input_tokens: read, cache_creation: written }) {
      return [fresh + read + written.ephemeral_5m_input_tokens, read, written.ephemeral_5m_input_tokens];
    },
  },
};

/** A day's usage of one model, as calls under its undated id. */
function callsOf(provider, bucket, usage) {
  const { startMs, tokens } = PROVIDERS[provider];
  const count = usage.num_model_requests ?? 1;
  const [input, read, written] = tokens(usage).map((total) => total / count);
  const attributes = keyValues({
    'gen_ai.operation.name': 'chat',
    'gen_ai.provider.name': provider,
    'gen_ai.request.model': usage.model.replace(/-\d{4}-?\d\d-?\d\d$/, ''),
    'gen_ai.usage.input_tokens': input,
    'gen_ai.usage.cache_read.input_tokens': read,
    'gen_ai.usage.cache_creation.input_tokens': written,
    'gen_ai.usage.output_tokens': usage.output_tokens / count,
  });
  const time = `${startMs(bucket)}000000`;
  return Array.from({ length: count }, () => {
    const [traceId, spanId] = [16, 8].map((size) => randomBytes(size).toString('base64'));
    const span = { traceId, spanId, name: 'chat', startTimeUnixNano: time, endTimeUnixNano: time, attributes };
    return { scopeSpans: [{ spans: [span] }] };
  });
}

async function faultsOf(daemon, files, expected) {
  const { child, ended } = spawnCommand(['reconcile', ...files, '--json', '--tolerance', '0', '--url', daemon.url]);
  const [output, { code, stderr }] = await Promise.all([text(child.stdout), ended]);
  if (!output) return [stderr];
  const { rows, billed_cost, ledger_cost } = JSON.parse(output);
  const found = { code, billed_cost, ledger_cost, causes: [...new Set(rows.map(({ cause }) => cause))] };
  return JSON.stringify(found) === JSON.stringify(expected)
    ? []
    : [`${JSON.stringify(found)}, not ${JSON.stringify(expected)}`];
}

/** One check for each provider: all is missing at first, and nothing once its calls have arrived. */
export function invoiceChecks(folder) {
  const invoices = join(folder, 'field', 'invoices');
  return Object.keys(existsSync(invoices) ? PROVIDERS : {}).map((provider) => ({
    name: `invoices/${provider}`,
    async run(daemon) {
      const files = ['usage', 'costs'].map((kind) => join(invoices, `${provider}-${kind}.json`));
      const [usage, costs] = await Promise.all(
        files.map(async (file) => JSON.parse(await readFile(file, 'utf8')).data),
      );
      const amounts = costs.flatMap(({ results }) => results.map(PROVIDERS[provider].dollars));
      const billed_cost = Number(amounts.reduce((a, b) => a + b).toFixed(9));
      const before = await faultsOf(daemon, files, { code: 1, billed_cost, ledger_cost: 0, causes: ['missing_calls'] });
      await send(
        daemon,
        usage.flatMap((bucket) => bucket.results.flatMap((each) => callsOf(provider, bucket, each))),
      );
      await daemon.settled();
      return [
        ...before,
        ...(await faultsOf(daemon, files, { code: 0, billed_cost, ledger_cost: billed_cost, causes: [null] })),
      ];
    },
  }));
}
