import type { Settings } from './config/settings.js';
import type { Intake } from './pipeline/intake.js';
import type { Companion } from './pipeline/span-writer.js';
import type { EventBus } from './runtime/event-bus.js';
import type { Lifecycle } from './runtime/lifecycle.js';
import type { Logger } from './runtime/logger.js';
import type { Pool } from './store/database.js';
import type { Reader } from './store/reader.js';

/** What export and the agents' metrics are given. */
export interface Host extends Pick<Lifecycle, 'stopping' | 'onStop' | 'onReload'> {
  settings: Settings;
  log(name: string): Logger;
  pool(size: number): Pool;
  jobs: Pool;
  read: Reader;
  intake: Intake;
  accompany(companion: Companion): void;
  bus: EventBus;
}
