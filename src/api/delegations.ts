import type { Host } from '../host.js';

export function addDelegationRoutes(_host: Host): void {}
