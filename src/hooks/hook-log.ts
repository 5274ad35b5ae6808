import { cutToCharacters } from '../model/text.js';
import type { Logger } from '../runtime/logger.js';

const RECORDS_PER_MINUTE = 20;
const MAX_CHARACTERS = 2000;

/** What the daemon's log says of one hook. Each kind of record is rationed, so that no hook can flood it. */
export class HookLog {
  private written = new Map<string, number>();
  private sinceMs = performance.now();

  constructor(private readonly log: Logger) {}

  failed(exception: string, event?: string): void {
    const fields = { error_class: 'internal.error', exception: cutToCharacters(exception, MAX_CHARACTERS), event };
    this.write('warn', fields, 'a hook failed');
  }

  printed(text: string): void {
    this.write('info', { text: cutToCharacters(text.trimEnd(), MAX_CHARACTERS) }, 'a hook printed');
  }

  dropped(total: number, reason: string): void {
    this.write('warn', { dropped_in_all: total }, `a hook lost events because ${reason}`);
  }

  private write(level: 'info' | 'warn', fields: object, message: string): void {
    if (performance.now() - this.sinceMs > 60_000) {
      this.written = new Map();
      this.sinceMs = performance.now();
    }
    const count = this.written.get(message) ?? 0;
    this.written.set(message, count + 1);
    if (count < RECORDS_PER_MINUTE) this.log[level](fields, message);
  }
}
