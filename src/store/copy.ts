import type { Writable } from 'node:stream';
import { type CopyStreamQuery, from as copyFrom } from 'pg-copy-streams';
import { CopyWriter } from './copy-writer.js';
import type { Client } from './database.js';

/** Small enough that Postgres loads one chunk while the next is encoded. */
const CHUNK_BYTES = 96 * 1024;
const CHUNK_CAPACITY = 256 * 1024;
const MOST_SPARE = 40;

/** Chunks that Postgres has read. Filling one again costs less than a new one. */
const spare: CopyWriter[] = [];

export interface CopyTarget<Row> {
  table: string;
  columns: readonly string[];
  /** Writes one field for each column, in their order. */
  writeRow(writer: CopyWriter, row: Row): void;
}

function* encode<Row>(target: CopyTarget<Row>, rows: Iterable<Row>, used: CopyWriter[]): Generator<Buffer> {
  function blank(): CopyWriter {
    const writer = spare.pop() ?? new CopyWriter(CHUNK_CAPACITY);
    writer.clear();
    if (used.length < MOST_SPARE) used.push(writer);
    return writer;
  }
  let writer = blank();
  writer.header();
  for (const row of rows) {
    writer.row(target.columns.length);
    target.writeRow(writer, row);
    if (writer.length < CHUNK_BYTES) continue;
    yield writer.finish();
    writer = blank();
  }
  writer.trailer();
  yield writer.finish();
}

/** As `pipeline`, which costs more to set up than a small COPY does. A chunk and its prefix leave in one packet. */
function pour(chunks: Iterator<Buffer>, into: Writable, socket: Writable): Promise<void> {
  return new Promise((resolve, reject) => {
    function next(failure?: Error | null): void {
      if (failure || into.destroyed) return;
      socket.cork();
      try {
        const chunk = chunks.next();
        if (chunk.done) into.end();
        else into.write(chunk.value, next);
      } catch (error) {
        into.destroy(error as Error);
      }
      socket.uncork();
    }
    into.once('finish', resolve).on('error', (error) => {
      reject(error);
      into.destroy();
    });
    next();
  });
}

/** Gives the stream that feeds a `COPY … FROM STDIN`. */
export function startCopy(client: Client, sql: string): CopyStreamQuery {
  const stream = client.query(copyFrom(sql));
  // After an error from Postgres the stream has let go of its connection, and would throw on using it to clean up.
  return stream.once('error', () => {
    stream._destroy = (error, done) => done(error);
  });
}

/** Streams rows into a table by binary COPY. */
export async function copyRows<Row>(client: Client, target: CopyTarget<Row>, rows: Iterable<Row>): Promise<void> {
  const stream = startCopy(client, `COPY ${target.table} (${target.columns.join(', ')}) FROM STDIN (FORMAT binary)`);
  const used: CopyWriter[] = [];
  await pour(encode(target, rows, used), stream, client.connection.stream);
  spare.push(...used.filter(({ capacity }) => capacity === CHUNK_CAPACITY).slice(0, MOST_SPARE - spare.length));
}
