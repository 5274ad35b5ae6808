// The server of `sink.js`.
import { once } from 'node:events';
import { createServer } from 'node:http2';
import { parentPort, workerData } from 'node:worker_threads';
import protobuf from 'protobufjs';

/** The fields that lead from an export request to its spans: resource_spans, scope_spans, spans. */
const PATH_TO_SPANS = [1, 2, 2];
const PREFIX_BYTES = 5;
/** Go's gRPC servers widen their windows by themselves. Node's stay at 64 KB, less than a batch. */
const WINDOW_BYTES = 4 * 1024 * 1024;
const EMPTY_MESSAGE = Buffer.alloc(PREFIX_BYTES);

function countAlong(bytes, [field, ...rest]) {
  const reader = protobuf.Reader.create(bytes);
  let count = 0;
  while (reader.pos < reader.len) {
    const tag = reader.uint32();
    const isOnPath = tag >>> 3 === field;
    if (isOnPath && rest.length > 0) count += countAlong(reader.bytes(), rest);
    else {
      reader.skipType(tag & 7);
      if (isOnPath) count++;
    }
  }
  return count;
}

const server = createServer({ settings: { initialWindowSize: WINDOW_BYTES } }).on('stream', (stream) => {
  const chunks = [];
  stream.on('data', (chunk) => chunks.push(chunk));
  // The daemon sends a broken call again, and the count shows it.
  stream.on('error', () => {});
  stream.on('wantTrailers', () => stream.sendTrailers({ 'grpc-status': '0' }));
  stream.on('end', () => {
    if (stream.closed) return;
    Atomics.add(workerData, 0, countAlong(Buffer.concat(chunks.splice(0)).subarray(PREFIX_BYTES), PATH_TO_SPANS));
    stream.respond({ ':status': 200, 'content-type': 'application/grpc' }, { waitForTrailers: true });
    stream.end(EMPTY_MESSAGE);
  });
});
server.on('session', (session) => session.setLocalWindowSize(WINDOW_BYTES));
await once(server.listen(0, '127.0.0.1'), 'listening');
parentPort.postMessage(server.address().port);
