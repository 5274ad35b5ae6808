import { type Command, Option } from 'commander';
import { loadSettings } from '../config/load.js';
import type { Settings } from '../config/settings.js';

export function withSettingsOption(command: Command): Command {
  return command.addOption(new Option('-c, --config <file>', 'settings, as YAML or JSON').env('SPANLEDGER_CONFIG'));
}

export function settingsOf(command: Command): Settings {
  return loadSettings(command.opts<{ config?: string }>().config || undefined);
}
