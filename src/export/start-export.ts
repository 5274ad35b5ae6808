import type { Host } from '../host.js';

/** Queues a whole OTLP request for the destinations that ask for its signal. False where none does. */
export type Forward = (org: string, signal: 'logs' | 'metrics', request: Buffer) => Promise<boolean>;

/** As the API shows it. */
export interface DestinationStatus {
  name: string;
  endpoint: string;
  /** Spans, log records and metrics that wait in the outbox. */
  backlog_items: number;
  backlog_bytes: number;
  oldest_queued_at: string | null;
  /** These three are counted by this daemon since it started. */
  delivered: number;
  refused: number;
  dropped: number;
  /** Null once a delivery has worked again. */
  last_error: string | null;
}

export interface Exports {
  forward: Forward;
  status(): Promise<DestinationStatus[]>;
}

export async function startExport(_host: Host): Promise<Exports> {
  return { forward: async () => false, status: async () => [] };
}
