import { Command, InvalidArgumentError, Option } from 'commander';
import type { DemoRemoval } from '../api/demo.js';
import { DEMO_SERVICE } from '../model/demo.js';
import { createDaemonClient, type DaemonClient, type DaemonOptions, withDaemonOptions } from './daemon-client.js';
import { counted, withProgress } from './terminal.js';

interface Options extends DaemonOptions {
  grpcUrl?: URL;
  remove?: boolean;
  json?: boolean;
}

const HELP = `
The traces belong to the service ${DEMO_SERVICE}. They reach no exporter, hook, budget or alert.
A second run adds only what has happened since the first.

Examples:
  spanledger demo
  spanledger demo --url http://localhost:8080 --grpc-url localhost:9090
  spanledger demo --remove`;

function grpcUrlArgument(text: string): URL {
  const whole = text.includes('://') ? text : `http://${text}`;
  if (/^https?:/i.test(whole) && URL.canParse(whole)) return new URL(whole);
  throw new InvalidArgumentError('Write host:port, or https://host:port for TLS.');
}

async function send(client: DaemonClient, options: Options, flags: string): Promise<string> {
  // Loaded here, so that the other commands start without the SDK.
  const { runDemo } = await import('./run-demo.js');
  const result = await runDemo(client, options);
  if (options.json) return JSON.stringify(result, null, 2);
  return `Sent a day of demo data: ${counted(result.traces, 'trace')} with ${counted(result.spans, 'span')}.

Open ${client.url}/ or try:
  spanledger traces${flags}
  spanledger trace ${result.example_trace_id}${flags}
  spanledger usage${flags}
  spanledger usage --by model --score helpfulness${flags}
  spanledger usage --why --from ${result.cost_spike.from} --to ${result.cost_spike.to}${flags}
  spanledger sessions --sort cost${flags}
  spanledger latency${flags}

For the cost of each customer, put this in the daemon's settings and restart it:
  labels: { customer: [customer.id] }
Then:
  spanledger backfill${flags}
  spanledger usage --by label.customer${flags}

To remove it again:
  spanledger demo --remove${flags}`;
}

async function remove(client: DaemonClient, { json }: Options): Promise<string> {
  const removed = JSON.parse((await client.request('/v1/demo', { method: 'DELETE' })).body.toString()) as DemoRemoval;
  if (json) return JSON.stringify(removed, null, 2);
  const { traces, spans, delegations, kept_traces } = removed;
  const kept = kept_traces > 0 ? ` Kept ${counted(kept_traces, 'trace')} to which others have added spans.` : '';
  if (traces === 0) return `There is no demo data to remove.${kept}`;
  const parts = `${counted(spans, 'span')} and ${counted(delegations, 'delegation')}`;
  return `Removed ${counted(traces, 'demo trace')}, with ${parts}, and corrected usage.${kept}`;
}

const grpcUrl = new Option('--grpc-url <url>', "the daemon's gRPC address (default: ask the daemon)");

export const demoCommand = withDaemonOptions(new Command('demo'))
  .description('send a day of made-up agent traffic, or remove it again')
  .addOption(grpcUrl.env('SPANLEDGER_GRPC_URL').argParser(grpcUrlArgument))
  .option('--remove', 'remove the demo data, and nothing else (for admins)')
  .option('--json', 'print the result as JSON')
  .addHelpText('after', HELP)
  .action(async (options: Options, command: Command) => {
    const client = createDaemonClient(options);
    const flags = command.getOptionValueSource('url') === 'cli' ? ` --url ${client.url}` : '';
    const describe = () => `${options.remove ? 'Removing' : 'Sending'} the demo data…`;
    const work = () => (options.remove ? remove(client, options) : send(client, options, flags));
    console.log(await withProgress(describe, work));
  });
