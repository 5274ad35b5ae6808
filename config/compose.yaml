# Spanledger with its embedded Postgres. From a clone:
#   export SPANLEDGER_AUTH_TOKEN=$(openssl rand -hex 32)
#   docker compose -f config/compose.yaml up --detach --wait
name: spanledger

services:
  spanledger:
    build: ..
    image: spanledger
    pull_policy: build
    environment:
      SPANLEDGER_AUTH_TOKEN: ${SPANLEDGER_AUTH_TOKEN:?set it to a secret such as the output of openssl rand -hex 32}
      # Empty: the embedded Postgres.
      SPANLEDGER_DATABASE_URL: ${SPANLEDGER_DATABASE_URL:-}
    ports:
      # Without 127.0.0.1, other machines can reach them too.
      - 127.0.0.1:4317:4317
      - 127.0.0.1:4318:4318
    volumes:
      - data:/var/lib/spanledger
    restart: unless-stopped
    # Time to drain, and then for Postgres to shut down.
    stop_grace_period: 60s
    # Reaps what a crashed Postgres leaves behind.
    init: true
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

volumes:
  data:
