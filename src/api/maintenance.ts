import type { Host } from '../host.js';

export function addMaintenanceRoutes(_host: Host): void {}
