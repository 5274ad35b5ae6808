import type { Command } from 'commander';

export function maintenanceCommands(): Command[] {
  return [];
}
