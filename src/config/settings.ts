import { type Static, Type } from '@sinclair/typebox';
import { amount, flag, mapOf, oneOf, section, text, whole } from './declare.js';

const MIB = 1024 * 1024;

function listener(port: number) {
  return {
    host: text('The address to listen on. localhost is both 127.0.0.1 and ::1.', 'localhost', {
      minLength: 1,
      expected: 'a host name or address',
    }),
    port: whole('The port. 0 is any free one.', port, 0, 65_535),
  };
}

const ModelPrice = section({
  input_per_million: amount('Dollars per million input tokens that were not cached.'),
  output_per_million: Type.Optional(amount('Dollars per million output tokens, thinking included.')),
  cache_read_per_million: Type.Optional(amount('Dollars per million tokens read from the cache.')),
  cache_create_per_million: Type.Optional(amount('Dollars per million tokens written to the cache.')),
  cache_create_1h_per_million: Type.Optional(amount('The same for writes that are kept for an hour.')),
});

export const SettingsSchema = section({
  data_dir: text('The home of the embedded Postgres.', '~/.local/share/spanledger', {
    path: true,
    minLength: 1,
    expected: 'a folder',
  }),
  database: section({
    url: text('A Postgres 15 or later to use. Empty: the embedded one.', '', {
      secret: 'url',
      pattern: '^$|^postgres(ql)?://',
      expected: 'empty, or a URL such as postgres://user:password@host:5432/database',
    }),
    commit_timeout_ms: whole('How long a sender waits for its commit before it is told to try again.', 4000),
    query_timeout_ms: whole('How long one API request may keep the database busy.', 15_000),
    query_connections: whole('Connections for the API. Ingest has its own.', 4, 1, 1000),
  }),
  grpc: section(listener(4317)),
  http: section(listener(4318)),
  log: section({
    level: oneOf('The least serious record that is written.', ['debug', 'info', 'warn', 'error', 'silent'], 'info'),
    env: text('The `env` field of every record.', 'production'),
  }),
  capture: section({
    verbose: flag('Keep up to 200 KB of each input and output, not just 500 characters of output.', false, {
      alsoEnv: ['SPANLEDGER_TRACE_VERBOSE', 'GOCLAW_TRACE_VERBOSE'],
    }),
  }),
  traces: section({
    root_timeout_ms: whole(
      'How old its last span must be before a trace without a root settles as incomplete.',
      600_000,
    ),
  }),
  limits: section({
    request_bytes: whole('The size of one request, after decompression.', 64 * MIB, 1, 500 * MIB),
    admission_bytes: whole(
      'The size of all requests in flight together. Past it, senders are told to try again.',
      32 * MIB,
    ),
    spans_per_request: whole('Spans in one request.', 250_000),
    attributes_per_span: whole('Attributes on one span; also its events and links, and the keys of one map.', 20_000),
    value_bytes: whole('The size of one attribute value.', 16 * MIB),
    nesting_depth: whole('Arrays and maps inside one another in an attribute.', 64, 1, 500),
    spans_per_answer: whole('Spans in one API answer. A larger trace is read in pages.', 10_000),
    request_timeout_ms: whole('How long a sender may take to send one request.', 60_000),
    idle_timeout_ms: whole('How long an idle connection stays open.', 300_000),
  }),
  pricing: section({
    models: mapOf('Your own prices, by provider/model or by model. They beat the catalogue.', ModelPrice),
    aliases: mapOf(
      'Other names for models, such as those of Azure deployments.',
      text('The model, or provider/model.', undefined, { minLength: 1 }),
    ),
    catalogue: text('A newer data.json of the genai-prices project. Empty: the bundled copy.', '', { path: true }),
  }),
});

export type Settings = Static<typeof SettingsSchema>;
