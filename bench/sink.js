import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

/**
 * An OTLP/gRPC destination that only counts spans, so that it takes little from the cores that it shares.
 * It has a thread of its own, because its buffers would set off collections of the benchmark's large heap.
 */
export async function startSink(cleanup) {
  const count = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL('sink-worker.js', import.meta.url), { workerData: count });
  cleanup.add(() => worker.terminate());
  const [port] = await once(worker, 'message');
  return {
    address: `127.0.0.1:${port}`,
    get spans() {
      return Atomics.load(count, 0);
    },
    set spans(spans) {
      Atomics.store(count, 0, spans);
    },
  };
}
