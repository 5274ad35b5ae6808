import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { messageOf } from '../model/errors.js';
import type { Logger } from '../runtime/logger.js';

const TIMEOUT_MS = 10_000;

/** Tells systemd the daemon's state, in order. Node has no Unix datagram sockets, so `systemd-notify` does the sending. */
export function createSystemdNotifier(log: Logger) {
  const env = { ...process.env };
  // A Postgres built for systemd would inherit it, and report itself as the service.
  delete process.env.NOTIFY_SOCKET;
  let sent = Promise.resolve();

  function send(...state: string[]): Promise<void> {
    if (!env.NOTIFY_SOCKET) return sent;
    sent = sent.then(async () => {
      try {
        await promisify(execFile)('systemd-notify', state, { env, timeout: TIMEOUT_MS });
      } catch (error) {
        log.warn({ exception: messageOf(error) }, `systemd could not be told ${state[0]}`);
      }
    });
    return sent;
  }

  return {
    ready: () => void send('READY=1'),
    reloading: () => void send('RELOADING=1', `MONOTONIC_USEC=${process.hrtime.bigint() / 1000n}`),
    stopping: () => send('STOPPING=1'),
  };
}
