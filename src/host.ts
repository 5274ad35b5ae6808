import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Server } from '@grpc/grpc-js';
import type { PackageDefinition } from '@grpc/proto-loader';
import type { FastifyInstance } from 'fastify';
import type { Gate } from './auth/gate.js';
import type { Settings } from './config/settings.js';
import type { Audit } from './model/audit.js';
import type { Admission } from './pipeline/admission.js';
import type { Intake } from './pipeline/intake.js';
import type { Companion } from './pipeline/span-writer.js';
import type { EventBus } from './runtime/event-bus.js';
import type { Logger } from './runtime/logger.js';
import type { Pool } from './store/database.js';
import type { Reader } from './store/reader.js';

export type Stop = (deadline: AbortSignal) => Promise<unknown>;

/**
 * Checks new settings, and gives the step that puts them in force. That is taken only if every part agrees.
 * It adds to `changed` the settings whose files or variables hold something new.
 */
export type Reload = (next: Settings, changed: Set<string>) => Promise<() => void>;

export type UpgradeHandler = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;

/** What the daemon lends to each of its parts. */
export interface Host {
  /** As they were at start. */
  settings: Settings;
  log(name: string): Logger;

  /** Connections for one purpose, so that no purpose can starve another. */
  pool(size: number): Pool;
  /** Connections that the periodic jobs share. */
  jobs: Pool;
  read: Reader;

  intake: Intake;
  admission: Admission;
  /** Adds a write to every transaction that stores spans. */
  accompany(companion: Companion): void;
  bus: EventBus;

  app: FastifyInstance;
  grpc: Server;
  services: PackageDefinition;
  gate: Gate;
  audit: Audit;

  /** Aborted as soon as the daemon begins to stop. Streams without an end must end then. */
  stopping: AbortSignal;
  /** Parts stop in the reverse of the order in which they asked. */
  onStop(stop: Stop): void;
  onReload(reload: Reload): void;
}
