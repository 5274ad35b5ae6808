# Every setting is optional, and the values here are the defaults, except for the prices.
# Use it with: spanledger serve --config spanledger.yaml
# A variable such as SPANLEDGER_HTTP_PORT beats this file. docs/configuration.md lists every setting.

# The home of the embedded Postgres. A relative path starts at this file's folder.
data_dir: ~/.local/share/spanledger

database:
  # Empty: the embedded Postgres. Or any Postgres 15 or later, as postgres://user:password@host:5432/database
  url: ""

# OTLP over gRPC. localhost is both 127.0.0.1 and ::1, and port 0 is any free one.
grpc:
  host: localhost
  port: 4317

# OTLP over HTTP, the API and the web page.
http:
  host: localhost
  port: 4318

log:
  level: info # debug, info, warn, error or silent

capture:
  # true keeps prompts and whole answers. false keeps the first 500 characters of each answer.
  verbose: false

limits:
  request_bytes: 67108864 # 64 MiB, after decompression

pricing:
  # Dollars per million tokens. Your prices beat the bundled catalogue.
  models:
    "acme/support-1.5":
      input_per_million: 2
      output_per_million: 8
      cache_read_per_million: 0.5
  # The name that your spans carry, and the model to price it as.
  aliases:
    "gpt4-prod": "azure/gpt-4o"

retention:
  days: 0 # 0 keeps everything

# The rest is off until you take the comment marks away.

# Without tokens, only loopback may be bound. Roles: ingest, viewer, admin.
# auth:
#   tokens:
#     - { name: agents, token_file: agents.token, role: ingest, org: default }

# Keys, tokens and passwords are always redacted. These add to that.
# redaction:
#   emails: true
#   patterns: ['ACME-\d{8}']

# Other OTLP backends that get a copy of every span.
# exporters:
#   - { name: tempo, endpoint: "localhost:14317", protocol: grpc, insecure: true }

# Your own attribute names, and what each one holds.
# dialect:
#   attributes: { acme.engine: model, acme.customer: user_id }

# Files of run events to follow, and the model that prices Cantrip's usage.
# sources:
#   files: ["~/.amplifier/projects/*/sessions/*/events.jsonl"]
#   cantrip: { model: openai/gpt-4.1 }

# Observers of events.
# hooks:
#   - { events: "provider:*", log: provider-events.jsonl }

# Your own dimensions of usage, and where to read each.
# labels:
#   customer: ["customer.id", "metadata.tenant"]

# An alert when one agent spends more than this in a day.
# alerts:
#   budgets:
#     - { by: agent, limit_usd: 50 }
