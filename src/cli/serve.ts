import { Session } from 'node:inspector/promises';
import { setFlagsFromString } from 'node:v8';
import { Command } from 'commander';
import type { Settings } from '../config/settings.js';
import type { Daemon } from '../daemon.js';
import { OperatorError } from '../model/errors.js';
import { version } from '../package.js';
import { createLogger, errorFields, type Logger } from '../runtime/logger.js';
import { reachableHost } from '../server/listen.js';
import { onHangUp } from './hang-ups.js';
import { settingsOf, withSettingsOption } from './settings-option.js';
import { createSystemdNotifier } from './systemd.js';

function welcome({ url, grpcPort }: Daemon, settings: Settings): string {
  const grpcScheme = settings.grpc.tls.cert_file ? 'https' : 'http';
  return `
  Spanledger ${version} is ready. Ctrl-C stops it.

  Point an OpenTelemetry SDK at it:
    over HTTP   OTEL_EXPORTER_OTLP_ENDPOINT=${url}
    over gRPC   OTEL_EXPORTER_OTLP_ENDPOINT=${grpcScheme}://${reachableHost(settings.grpc.host)}:${grpcPort}

  See traces and their cost at ${url}
  No agent at hand? Run spanledger demo in another terminal.
  Traces are kept in ${settings.database.url ? 'the database at database.url' : settings.data_dir}

`;
}

async function reload(daemon: Daemon, load: () => Settings, log: Logger): Promise<void> {
  try {
    await daemon.reload(load());
  } catch (error) {
    const cause = error instanceof OperatorError ? { exception: error.message } : errorFields(error);
    log.error({ error_class: 'validation.settings', ...cause }, 'reload failed, and the old settings stay in force');
  }
}

/** Starting grows the young generation to its full size, which V8 would keep until there has been load. */
async function shrinkHeap(): Promise<void> {
  const session = new Session();
  session.connect();
  await session.post('HeapProfiler.collectGarbage').finally(() => setImmediate(() => session.disconnect()));
}

async function serve(load: () => Settings): Promise<void> {
  // V8 would see spans outlive a collection while they wait for their commit, and from then on put their parts straight
  // into its old generation. There they keep all that they point to alive, long after they are done with.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Left to itself, the heap grows to four times what is in use before it is collected.
  setFlagsFromString('--heap-growing-percent=70');
  const settings = load();
  const root = createLogger(settings.log);
  const log = root.child({ logger: 'daemon' });
  const systemd = createSystemdNotifier(log);
  // Heard from the start, and acted on one at a time once the daemon is ready.
  const heard = new Set<string>();
  let wake = () => {};
  function hear(what: string): void {
    heard.add(what);
    wake();
  }
  onHangUp(hear);
  // The listeners stay: npm passes Ctrl-C on a second time, which must not cut the drain short.
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => hear(signal));
  process.on('uncaughtException', (error) => {
    log.error({ error_class: 'internal.error', ...errorFields(error) }, 'the daemon failed');
    process.exitCode = 1;
    hear('failure');
  });

  // Loaded only now, under those flags and with those listeners.
  const { startDaemon } = await import('../daemon.js');
  const daemon = await startDaemon(settings, root);
  await shrinkHeap();
  // Programs wait for this line, so no log level hides it.
  const readyLog = root.child({ logger: 'daemon' }, { level: 'info' });
  readyLog.info({ grpc_port: daemon.grpcPort, http_port: daemon.httpPort, url: daemon.url }, 'ready');
  if (process.stdout.isTTY) process.stderr.write(welcome(daemon, settings));
  systemd.ready();

  const reasonToStop = () => [...heard].find((what) => what !== 'reload');
  while (!reasonToStop()) {
    if (heard.delete('reload')) {
      systemd.reloading();
      await reload(daemon, load, log);
      systemd.ready();
    } else await new Promise<void>((resolve) => (wake = resolve));
  }

  log.info({ reason: reasonToStop() }, 'stopping');
  await Promise.all([systemd.stopping(), daemon.stop()]);
  log.info('stopped');
}

export const serveCommand = withSettingsOption(new Command('serve'))
  .description('run the daemon')
  .action((_options, command: Command) => serve(() => settingsOf(command)));
