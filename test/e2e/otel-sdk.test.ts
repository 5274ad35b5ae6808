import { expect, test } from 'vitest';
import { packagePath } from '../../src/package.js';
import { runCli, serve, temporaryFile } from '../support/cli.js';
import { databaseForTest } from '../support/daemon.js';

const PRICES = 'pricing: { models: { openai/gpt-4.1: { input_per_million: 1, output_per_million: 4 } } }';

test.each([
  ['@opentelemetry/exporter-trace-otlp-grpc', 'grpc_port'],
  ['@opentelemetry/exporter-trace-otlp-proto', 'http_port'],
  ['@opentelemetry/exporter-trace-otlp-http', 'http_port'],
])('a trace from the Node SDK through %s reads back with its cost', async (exporter, port) => {
  const settings = await temporaryFile('spanledger.yaml', PRICES);
  const daemon = await serve({ SPANLEDGER_DATABASE_URL: (await databaseForTest()).url }, ['--config', settings]);

  for (const compression of ['none', 'gzip']) {
    const agent = await runCli([exporter], {
      launcher: [process.execPath, packagePath('test/e2e/agent.js')],
      env: {
        OTEL_EXPORTER_OTLP_ENDPOINT: `http://localhost:${daemon.ready[port]}`,
        OTEL_EXPORTER_OTLP_COMPRESSION: compression,
        OTEL_LOGS_EXPORTER: 'none',
        OTEL_METRICS_EXPORTER: 'none',
      },
    });
    expect(agent.code, agent.stderr).toBe(0);

    const { trace, spans } = await daemon.read(agent.stdout.trim());
    expect(trace).toMatchObject({
      name: 'support',
      service_name: 'shop',
      status: 'success',
      span_count: 4,
      llm_call_count: 2,
      tool_call_count: 1,
      total_input_tokens: 3000,
      total_output_tokens: 600,
      total_cost: 0.0075,
    });
    const callTo = (model) => spans.find((span) => span.model === model);
    expect(callTo('gpt-4o')).toMatchObject({ total_cost: 0.0035, cost_source: 'catalogue' }); // 1000 × $2.50 + 100 × $10
    expect(callTo('gpt-4.1')).toMatchObject({ total_cost: 0.004, cost_source: 'config' }); // 2000 × $1 + 500 × $4
  }
});
