import { access } from 'node:fs/promises';
import type { HookLog } from './hook-log.js';
import type { Sink } from './hook-queue.js';
import { ModuleThread } from './module-thread.js';

const LOAD_TIMEOUT_MS = 10_000;

/** A user's module. When its thread is lost, so is the event in hand, and a new thread takes the next. */
export async function openModule(path: string, timeoutMs: number, log: HookLog): Promise<Sink> {
  await access(path).catch(() => {
    throw new Error(`there is no file ${path}`);
  });
  let thread = new ModuleThread(path, log);
  await thread.idle(LOAD_TIMEOUT_MS);
  if (thread.ended) throw new Error(`${path} could not be loaded (${thread.ended})`);

  return {
    async deliver(events) {
      const isNew = thread.ended !== undefined;
      if (isNew) {
        thread = new ModuleThread(path, log);
        await thread.idle(LOAD_TIMEOUT_MS);
      }
      const batch = events.map((event) => event.json);
      const { begun, failed } = thread.ended ? { begun: 0, failed: 0 } : await thread.run(batch, timeoutMs);
      if (!thread.ended) return { taken: events.length, failed };
      // A thread that was lost between two batches has cost no event, but a module that never starts must.
      const taken = Math.max(begun, Number(isNew));
      log.failed(thread.ended, events[taken - 1]?.name);
      return { taken, failed: Math.min(failed + 1, taken), stalled: true };
    },
    close: async () => thread.end('the daemon stops'),
  };
}
