import type { DestinationStatus } from '../export/start-export.js';
import type { Host } from '../host.js';

export async function startObservers(_host: Host, _destinations: () => Promise<DestinationStatus[]>): Promise<void> {}
