import { Command } from 'commander';
import type { Resending } from '../api/resend.js';
import { createDaemonClient, type DaemonOptions, withDaemonOptions } from './daemon-client.js';
import { counted, safeText } from './terminal.js';

function show({ exporter, queued_items }: Resending): string {
  const name = safeText(exporter);
  if (queued_items === 0) return `Nothing that ${name} refused is kept.`;
  return `Queued ${counted(queued_items, 'item')} for ${name} again. The Status page shows how the sending goes.`;
}

export const resendCommand = withDaemonOptions(new Command('resend'))
  .description('queue again what the backend of an exporter refused (for admins)')
  .argument('<exporter>', 'its name, as the Status page shows it')
  .option('--json', 'print the result as JSON')
  .action(async (exporter: string, options: DaemonOptions & { json?: boolean }) => {
    const path = `/v1/maintenance/resend?${new URLSearchParams({ exporter })}`;
    const { body } = await createDaemonClient(options).request(path, { method: 'POST' });
    const result = JSON.parse(body.toString()) as Resending;
    console.log(options.json ? JSON.stringify(result) : show(result));
  });
