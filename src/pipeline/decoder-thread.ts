import { Worker } from 'node:worker_threads';
import { Refusal } from '../model/errors.js';
import { packagePath } from '../package.js';
import { movable } from '../wire/buffers.js';
import type { WireLimits } from '../wire/limits.js';
import type { Decoded, SpanRequest } from './decoder.js';
import type { Task, WorkerData, WorkerMessage } from './decoder-worker.js';
import type { Stages } from './stages.js';

/** What a request keeps until it is answered is copied in every collection, so fewer of them cost less. */
const YOUNG_MB = 24;
const IDLE_MS = 5 * 60_000;

interface Pending {
  id: number;
  bytes: number;
  resolve(decoded: Decoded): void;
  reject(error: Error): void;
}

/** One life of a decoding thread, with one version of the settings. It ends by itself when it has long had no work. */
export class DecoderThread {
  /** Whether it takes requests. */
  isOpen = true;
  /** Whether it has loaded its code and prices. */
  isReady = false;
  /** Of the requests that it has not answered. */
  pendingBytes = 0;
  /** Not a Map, whose outgrown tables would keep each answer alive until the next full collection. */
  private readonly pending: Pending[] = [];
  private readonly worker: Worker;
  private readonly idle = setTimeout(() => this.retire(), IDLE_MS).unref();
  private lastId = 0;

  constructor(
    readonly stages: Stages,
    limits: WireLimits,
    onFailure: (error: Error) => void,
  ) {
    this.worker = new Worker(packagePath('dist/pipeline/decoder-worker.js'), {
      workerData: { recipe: stages.recipe, limits } satisfies WorkerData,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MB },
    });
    this.worker.on('message', (message: WorkerMessage) => this.hear(message));
    this.worker.on('error', onFailure);
    this.worker.on('exit', () => {
      this.retire();
      const refusal = new Refusal('internal.unavailable', 'The request could not be decoded now. Try again shortly.');
      for (const { id } of [...this.pending]) this.take(id)?.reject(refusal);
    });
  }

  /** The body is the thread's from now on. */
  decode(request: SpanRequest): Promise<Decoded> {
    return new Promise((resolve, reject) => {
      const id = ++this.lastId;
      const bytes = request.body.length;
      const body = request.body.buffer.byteLength === bytes ? request.body : Buffer.from(request.body);
      this.worker.postMessage({ ...request, id, body } satisfies Task, movable(body));
      this.pending.push({ id, bytes, resolve, reject });
      this.pendingBytes += bytes;
      this.idle.refresh();
    });
  }

  /** It ends once it has answered what it was given. */
  retire(): void {
    this.isOpen = false;
    clearTimeout(this.idle);
    if (this.pending.length === 0) void this.worker.terminate();
  }

  private hear(message: WorkerMessage): void {
    if (message.kind === 'ready') this.isReady = true;
    else if (message.kind === 'decoded') this.take(message.id)?.resolve(message.decoded);
    else if (message.kind === 'refused') this.take(message.id)?.reject(new Refusal(message.code, message.message));
    else this.take(message.id)?.reject(message.error);
  }

  private take(id: number): Pending | undefined {
    const place = this.pending.findIndex((each) => each.id === id);
    const [pending] = place < 0 ? [] : this.pending.splice(place, 1);
    this.pendingBytes -= pending?.bytes ?? 0;
    if (!this.isOpen) this.retire();
    return pending;
  }
}
