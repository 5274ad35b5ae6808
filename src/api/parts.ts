import type { TraceReader } from '../aggregate/trace-reader.js';
import type { Gate } from '../auth/gate.js';
import type { Settings } from '../config/settings.js';
import type { Resend } from '../export/start-export.js';
import type { AgentMetrics } from '../metrics/agent-metrics.js';
import type { Health } from '../metrics/health.js';
import type { Audit } from '../model/audit.js';
import type { Stages } from '../pipeline/stages.js';
import type { Redactor } from '../redact/redactor.js';
import type { TracesSettled } from '../runs/traces-settled.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Lifecycle } from '../runtime/lifecycle.js';
import type { Logger } from '../runtime/logger.js';
import type { Pool } from '../store/database.js';
import type { Reader } from '../store/reader.js';

/** The parts of the daemon that routes use. Each handler picks those that it needs. */
export interface Parts {
  read: Reader;
  readTrace: TraceReader;
  pools: Record<'reads' | 'tasks', Pool>;
  gate: Gate;
  audit: Audit;
  stages(): Stages;
  redactor(): Redactor;
  /** As they were at start. */
  limits: Settings['limits'];
  settled: TracesSettled;
  resend: Resend;
  health: Health;
  metricsOf(org: string): AgentMetrics;
  whyNotReady(): Promise<string | undefined>;
  bus: EventBus;
  lifecycle: Lifecycle;
  log: Logger;
}
