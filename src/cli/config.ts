import { Command } from 'commander';
import { stringify } from 'yaml';
import { loadPolicy } from '../auth/policy.js';
import { hideSecrets } from '../config/hide-secrets.js';
import { readNamedFile } from '../config/named-file.js';
import { resolveDestinations } from '../export/destination.js';
import { settingsOf, withSettingsOption } from './settings-option.js';

const check = withSettingsOption(new Command('check'))
  .description('check the settings, and the files that they name, without starting anything')
  .option('--json', 'print the result as JSON')
  .action(async (options: { json?: boolean }, command: Command) => {
    const settings = settingsOf(command);
    loadPolicy(settings);
    resolveDestinations(settings);
    for (const [index, { module }] of settings.hooks.entries())
      if (module) readNamedFile(`hooks[${index}].module`, module);
    const { loadProviders } = await import('../pricing/load-catalogue.js');
    await loadProviders(settings.pricing.catalogue);
    console.log(options.json ? JSON.stringify({ valid: true }) : 'The settings are valid.');
  });
const print = withSettingsOption(new Command('print'))
  .description('print the settings in force, with secrets hidden')
  .option('--json', 'print JSON instead of YAML')
  .action((options: { json?: boolean }, command: Command) => {
    const shown = hideSecrets(settingsOf(command));
    console.log(options.json ? JSON.stringify(shown, null, 2) : stringify(shown).trimEnd());
  });

export const configCommand = new Command('config')
  .description('check or print the settings')
  .addCommand(check)
  .addCommand(print);
