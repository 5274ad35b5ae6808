import type { Host } from '../host.js';

export function startUsage(_host: Host): void {}
