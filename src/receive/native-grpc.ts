import type { Host } from '../host.js';

export function addNativeService(_host: Host): void {}
