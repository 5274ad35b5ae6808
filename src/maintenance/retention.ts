import type { Host } from '../host.js';

export function startRetention(_host: Host): void {}
