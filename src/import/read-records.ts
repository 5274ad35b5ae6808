import { codeOf, messageOf } from '../model/errors.js';
import { ByteWindow } from './byte-window.js';
import { cleanText } from './clean-text.js';
import { detectFormat, HEAD_BYTES } from './detect-format.js';
import { gunzip, isGzip } from './gunzip.js';
import { JsonCursor } from './json-cursor.js';
import { readJson } from './read-json.js';
import { readProtobuf, readProtobufStream } from './read-protobuf.js';
import { defaultLimits, type Finding } from './records.js';

/** A file may be gzipped again on its way, but not without end. */
const MAX_GZIP_LAYERS = 3;
const UNKNOWN_FORMAT =
  'This is neither JSON nor OTLP protobuf. Unpack it first if it is packed, other than by gzip, and save text as UTF-8.';
const READ_FAILURES: Record<string, string> = {
  ENOENT: 'There is no such file.',
  EISDIR: 'This is a folder. Name the files in it instead.',
  EACCES: 'You have no permission to read this file.',
  Z_BUF_ERROR: 'The gzip data is cut short. What came before the cut was read.',
  Z_DATA_ERROR: 'The gzip data is damaged, so the file could not be read to its end.',
};

/** The records of a file and whatever is wrong with it, in order, telling its format by content. */
export async function* readRecords(source: AsyncIterable<Buffer>, limits = defaultLimits): AsyncGenerator<Finding> {
  let failure: unknown;
  // To the readers a failure is an early end, so that they still deliver all that came before it.
  async function* untilFailure(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    try {
      yield* chunks;
    } catch (error) {
      failure ??= error;
    }
  }

  let window = new ByteWindow(untilFailure(source));
  await window.fill(HEAD_BYTES);
  for (let layer = 0; layer < MAX_GZIP_LAYERS && isGzip(window.bytes); layer++) {
    window = new ByteWindow(untilFailure(gunzip(window.rest())));
    await window.fill(HEAD_BYTES);
  }

  const format = detectFormat(window.bytes.subarray(0, HEAD_BYTES));
  if (format === 'protobuf') yield* readProtobuf(window, limits);
  else if (format === 'protobuf-stream') yield* readProtobufStream(window, limits);
  else if (format === 'unknown') yield { problem: UNKNOWN_FORMAT };
  else yield* readJson(new JsonCursor(cleanText(window)), limits);

  if (failure) {
    yield { problem: READ_FAILURES[codeOf(failure) ?? ''] ?? `The file could not be read: ${messageOf(failure)}.` };
  }
}
