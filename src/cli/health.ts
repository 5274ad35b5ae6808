import { once } from 'node:events';
import { get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import type { Settings } from '../config/settings.js';
import { messageOf, OperatorError } from '../model/errors.js';
import { settingsOf, withSettingsOption } from './settings-option.js';

const TIMEOUT_MS = 5000;
const LOOPBACK_OF: Record<string, string> = { '0.0.0.0': '127.0.0.1', localhost: '127.0.0.1', '::': '::1' };

/** Throws with the reason, unless the probe at `path` says that all is well. */
async function probe({ host, port, tls }: Settings['http'], path: string): Promise<void> {
  const target = { host: LOOPBACK_OF[host] ?? host, port, signal: AbortSignal.timeout(TIMEOUT_MS) };
  if (tls.client_ca_file) {
    // Without a client certificate, an open port is all that can be seen.
    const socket = connect(target);
    await once(socket, 'connect');
    return void socket.destroy();
  }
  // The certificate is for the daemon's public name, and nothing secret is sent.
  const asked = tls.cert_file ? httpsGet({ ...target, path, rejectUnauthorized: false }) : httpGet({ ...target, path });
  const [answer] = (await once(asked, 'response')) as [IncomingMessage];
  const body = await text(answer);
  if (answer.statusCode !== 200) throw new Error(`${path} answered ${answer.statusCode} ${body.slice(0, 300)}`);
}

export const healthCommand = withSettingsOption(new Command('health'))
  .description('ask the daemon that runs here with these settings whether it is ready, as a health check')
  .option('--live', 'ask only whether it is alive, whatever its database does')
  .option('--json', 'print the result as JSON')
  .action(async (options: { live?: boolean; json?: boolean }, command: Command) => {
    const { http } = settingsOf(command);
    const [path, state] = options.live ? ['/healthz', 'alive'] : ['/readyz', 'ready'];
    if (http.port === 0)
      throw new OperatorError('http.port is 0, so the daemon cannot be found. Give it a port.', { exitCode: 2 });
    await probe(http, path).catch((cause) => {
      const reason = cause.name === 'AbortError' ? `no answer in ${TIMEOUT_MS / 1000} s` : messageOf(cause);
      throw new OperatorError(`The daemon on port ${http.port} is not ${state}: ${reason}`, { cause });
    });
    const seen = http.tls.client_ca_file ? 'listening' : state;
    console.log(options.json ? JSON.stringify({ state: seen }) : `The daemon is ${seen}.`);
  });
