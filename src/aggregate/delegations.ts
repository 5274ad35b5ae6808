import type { Totalled } from '../model/trace.js';
import type { Client } from '../store/database.js';

export async function recordDelegations(_client: Client, _traces: Totalled[]): Promise<void> {}
