import type { Host } from '../host.js';

export function addAuditRoutes(_host: Host): void {}
