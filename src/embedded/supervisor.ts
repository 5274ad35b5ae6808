import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, OperatorError } from '../model/errors.js';
import type { Logger } from '../runtime/logger.js';
import { type Installation, startPostmaster } from './postmaster.js';

const FIRST_DELAY_MS = 100;
/** Also how long a server must live for its next death to count as a first one. */
const MAX_DELAY_MS = 10_000;
const PORT_ATTEMPTS = 3;

/** Starts Postgres on the given port or else a free one, and starts it again on that port whenever it dies. */
export async function supervise(installation: Installation, log: Logger, fixedPort = 0) {
  let postmaster = await firstStart(installation, fixedPort);
  const { port } = postmaster;
  const stopping = new AbortController();
  const { signal } = stopping;
  let delayMs = FIRST_DELAY_MS;
  let restarting: Promise<void> | undefined;
  /** Empty while Postgres runs. */
  let lastFailure = '';

  function watch(): void {
    const startedMs = performance.now();
    void postmaster.ended.then((how) => {
      if (signal.aborted) return;
      lastFailure = postmaster.lastWords();
      log.error({ ended_by: how, postgres_log: lastFailure }, 'The embedded Postgres died; restarting it');
      if (performance.now() - startedMs > MAX_DELAY_MS) delayMs = FIRST_DELAY_MS;
      restarting = restart();
    });
  }

  async function restart(): Promise<void> {
    while (!signal.aborted) {
      try {
        await sleep(delayMs, undefined, { signal });
        delayMs = Math.min(delayMs * 2, MAX_DELAY_MS);
        // A busy backend outlives a killed postmaster, and no new one starts beside it.
        await postmaster.stop();
        postmaster = await startPostmaster(installation, port, signal);
        lastFailure = '';
        log.info({ port }, 'The embedded Postgres is running again');
        return watch();
      } catch (error) {
        lastFailure = messageOf(error);
        if (!signal.aborted) log.error({ retry_in_ms: delayMs }, lastFailure);
      }
    }
  }

  watch();
  return {
    port,
    lastFailure: () => lastFailure,
    async stop() {
      stopping.abort();
      await restarting;
      await postmaster.stop();
    },
  };
}

async function firstStart(installation: Installation, fixedPort: number) {
  // Another program can take a free port between our look and Postgres's bind.
  for (let attempt = 1; ; attempt++) {
    try {
      return await startPostmaster(installation, fixedPort || (await freePort()));
    } catch (cause) {
      if (attempt === PORT_ATTEMPTS || !messageOf(cause).includes('could not bind')) throw cause;
      if (!fixedPort) continue;
      const problem = `The embedded Postgres cannot have port ${fixedPort}, which may be in use.`;
      const advice = 'Set database.embedded_port or SPANLEDGER_DATABASE_EMBEDDED_PORT to another.';
      throw new OperatorError(`${problem} ${advice}`, { cause });
    }
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
