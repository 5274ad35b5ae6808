import { messageOf } from '../model/errors.js';
import { type Logger, outsideRequests } from './logger.js';

export interface BackgroundJob {
  /** Brings the next run forward to at most `delayMs` from now. */
  wake(delayMs?: number): void;
  /** Waits for the run that is under way. */
  stop(): Promise<void>;
}

/** The interval of a job that is woken when there is work. */
export const WHEN_WOKEN_MS = 60_000;

/**
 * Runs `work` now and then every `intervalMs`, never twice at once, and again at once while it returns true.
 * Of a row of failures only the first is logged.
 */
export function startBackgroundJob(
  name: string,
  intervalMs: number,
  log: Logger,
  work: () => Promise<unknown>,
): BackgroundJob {
  let timer: NodeJS.Timeout | undefined;
  let running: Promise<void> | undefined;
  let dueAtMs = Number.POSITIVE_INFINITY;
  let stopped = false;
  let failing = false;

  function wake(delayMs = 0): void {
    dueAtMs = Math.min(dueAtMs, performance.now() + delayMs);
    if (stopped || running) return;
    clearTimeout(timer);
    timer = outsideRequests(() => setTimeout(start, Math.max(0, dueAtMs - performance.now())));
  }

  async function attempt(): Promise<boolean> {
    try {
      const more = await work();
      if (failing) log.info(`${name} works again`);
      failing = false;
      return more === true;
    } catch (error) {
      if (!failing) log.warn({ exception: messageOf(error) }, `${name} failed and will be tried again`);
      failing = true;
      return false;
    }
  }

  function start(): void {
    dueAtMs = Number.POSITIVE_INFINITY;
    running = attempt().then((more) => {
      running = undefined;
      wake(more ? 0 : intervalMs);
    });
  }

  wake();
  return {
    wake,
    async stop() {
      stopped = true;
      clearTimeout(timer);
      await running;
    },
  };
}
