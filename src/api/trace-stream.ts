import type { Host } from '../host.js';

export function addTraceStream(_host: Host): void {}
