import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { messageOf } from '../model/errors.js';
import { packagePath } from '../package.js';
import type { HookLog } from './hook-log.js';
import type { WorkerData, WorkerMessage } from './module-worker.js';

const HEAP_MB = 256;
const CHECKS_PER_LIMIT = 10;

/** One life of a user's module, in a thread of its own. */
export class ModuleThread {
  /** Why it is gone. */
  ended: string | undefined;
  private readonly progress = new Int32Array(new SharedArrayBuffer(8));
  private readonly port: MessagePort;
  private readonly worker: Worker;
  private wake = () => {};

  constructor(
    path: string,
    private readonly log: HookLog,
  ) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1.on('message', (message: WorkerMessage) => this.hear(message));
    this.worker = new Worker(packagePath('dist/hooks/module-worker.js'), {
      workerData: { path, port: port2, progress: this.progress } satisfies WorkerData,
      transferList: [port2],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
      // Or its text would land between the records of the JSON log.
      stdout: true,
      stderr: true,
    });
    for (const output of [this.worker.stdout, this.worker.stderr]) {
      output.on('data', (text: Buffer) => log.printed(text.toString()));
    }
    this.worker.on('error', (error) => this.end(messageOf(error)));
    this.worker.on('exit', (code) => this.end(`it exited with code ${code}`));
  }

  async run(batch: string[], timeoutMs: number): Promise<{ begun: number; failed: number }> {
    this.progress.fill(0);
    this.port.postMessage(batch);
    await this.idle(timeoutMs);
    return { begun: Atomics.load(this.progress, 0), failed: Atomics.load(this.progress, 1) };
  }

  /** Waits until it has done its work or is gone. It is ended if it spends `timeoutMs` on one step. */
  async idle(timeoutMs: number): Promise<void> {
    let begun = 0;
    let sinceMs = performance.now();
    let done = false;
    const watch = setInterval(() => {
      // After a pause of the main thread, timers run before the answer that came meanwhile.
      this.hearAll();
      const now = Atomics.load(this.progress, 0);
      if (now !== begun) [begun, sinceMs] = [now, performance.now()];
      if (!done && performance.now() - sinceMs >= timeoutMs) this.end(`it took longer than ${timeoutMs} ms`);
    }, timeoutMs / CHECKS_PER_LIMIT);
    await new Promise<void>((resolve) => {
      this.wake = () => {
        done = true;
        resolve();
      };
    });
    clearInterval(watch);
  }

  /** The first reason stays. It does not wait for the thread, which may be stuck in a system call. */
  end(reason: string): void {
    if (this.ended !== undefined) return;
    this.ended = reason;
    this.hearAll();
    this.port.close();
    void this.worker.terminate();
    this.worker.unref();
    this.wake();
  }

  private hearAll(): void {
    for (let next = receiveMessageOnPort(this.port); next; next = receiveMessageOnPort(this.port))
      this.hear(next.message);
  }

  private hear(message: WorkerMessage): void {
    if (message.kind === 'idle') this.wake();
    else this.log.failed(message.exception, message.event);
  }
}
