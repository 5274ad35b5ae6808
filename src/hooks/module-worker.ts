// Runs in the thread of one user's module.
import { pathToFileURL } from 'node:url';
import { type MessagePort, workerData } from 'node:worker_threads';
import type { HookCall } from './hook-event.js';

export interface WorkerData {
  path: string;
  port: MessagePort;
  /** How many events of the batch were begun, and how many failed. It can be read while the thread spins. */
  progress: Int32Array;
}

export type WorkerMessage = { kind: 'idle' } | { kind: 'failed'; exception: string; event?: string };

const { path, port, progress } = workerData as WorkerData;
const post = (message: WorkerMessage) => port.postMessage(message);
const report = (error: unknown, event?: string) => post({ kind: 'failed', exception: String(error), event });

const loaded = await import(pathToFileURL(path).href);
const hook = typeof loaded.onEvent === 'function' ? loaded : loaded.default;
if (typeof hook?.onEvent !== 'function') throw new Error('it exports no function onEvent');

// A stray failure, as of a promise that the hook did not wait for, need not cost it its state.
process.on('uncaughtException', (error) => report(error));

port.on('message', async (batch: string[]) => {
  for (const json of batch) {
    const { event, data, context } = JSON.parse(json) as HookCall;
    Atomics.add(progress, 0, 1);
    try {
      await hook.onEvent(event, data, context);
    } catch (error) {
      report(error, event);
      Atomics.add(progress, 1, 1);
    }
  }
  post({ kind: 'idle' });
});
post({ kind: 'idle' });
