// `spanledger/client`. It runs inside agents, so this folder imports nothing from the daemon's.
import { Client } from './client.js';
import type { ClientOptions } from './options.js';

export type { AgentCounts, Client } from './client.js';
export type { Delegation, DelegationFilter, DelegationPage, DelegationRecord } from './delegations.js';
export type { HistoryScope, HistoryTool } from './history-tool.js';
export type { ClientOptions, TlsOptions } from './options.js';
export type { Stats } from './outbox.js';
export type { SpanFields, SpanStatus, SpanType } from './span-message.js';
export type { OpenSpan, Outcome, Trace, TraceOptions } from './trace.js';
export type { Warning } from './warnings.js';

/** Connects when there is something to send. Throws only if an option is wrong. */
export function createClient(options: ClientOptions = {}): Client {
  return new Client(options);
}
