// What runs in a decoding thread.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf, Refusal, type RefusalCode } from '../model/errors.js';
import { asBuffer, discard, movable } from '../wire/buffers.js';
import type { WireLimits } from '../wire/limits.js';
import { type Decoded, Decoder, type SpanRequest } from './decoder.js';
import { createStages, type Recipe } from './stages.js';
import { HANDFUL } from './turns.js';

export interface WorkerData {
  recipe: Recipe;
  limits: WireLimits;
}

export interface Task extends SpanRequest {
  id: number;
}

export type WorkerMessage =
  | { kind: 'ready' }
  | { kind: 'decoded'; id: number; decoded: Decoded }
  | { kind: 'refused'; id: number; code: RefusalCode; message: string }
  | { kind: 'failed'; id: number; error: Error };

const tell = (message: WorkerMessage, moved: ArrayBuffer[] = []) => parentPort?.postMessage(message, moved);

const { recipe, limits } = workerData as WorkerData;
const stages = createStages(recipe);
const decoder = new Decoder(limits, HANDFUL.alone);

parentPort?.on('message', async ({ id, format, body, contents }: Task) => {
  try {
    const decoded = await decoder.decode({ format, body: asBuffer(body), contents }, stages);
    const { slots, rows, copies } = decoded.batch;
    tell({ kind: 'decoded', id, decoded }, movable(slots, rows, copies));
  } catch (error) {
    if (error instanceof Refusal) tell({ kind: 'refused', id, code: error.code, message: error.message });
    else tell({ kind: 'failed', id, error: error instanceof Error ? error : new Error(messageOf(error)) });
  }
  discard(body);
});
tell({ kind: 'ready' });
