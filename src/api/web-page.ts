import type { Host } from '../host.js';

export function addWebPage(_host: Host): void {}
