import { BYTES } from '../wire/proto-cursor.js';
import { fieldsOf } from './protobuf-fields.js';
import { logs, metrics, type OtlpKind, traces } from './records.js';

// As `field number:wire type`, which only one of Span, LogRecord and Metric has.
const OF_A_SPAN = ['4:2', '6:0', '7:1', '8:1', '15:2'];
const OF_A_LOG_RECORD = ['1:1', '2:0', '6:2', '8:5', '11:1'];
const METRIC_NAME = /^[A-Za-z_][ -~]*$/;

function* valuesOf(message: Buffer, number: number): Generator<Buffer> {
  for (const field of fieldsOf(message)) {
    if (field.number === number && field.wireType === BYTES) yield message.subarray(field.start, field.end);
  }
}

function signalOf(item: Buffer): OtlpKind | undefined {
  const tags = Array.from(fieldsOf(item), ({ number, wireType }) => `${number}:${wireType}`);
  if (tags.some((tag) => OF_A_SPAN.includes(tag))) return traces;
  if (tags.some((tag) => OF_A_LOG_RECORD.includes(tag))) return logs;
  // A span's trace id or a metric's name.
  const [first] = valuesOf(item, 1);
  if (!first) return undefined;
  return METRIC_NAME.test(first.toString('latin1')) ? metrics : traces;
}

/** The three requests have the same two outer levels, so only their items tell them apart. */
export function detectSignal(request: Buffer): OtlpKind {
  for (const resource of valuesOf(request, 1)) {
    for (const scope of valuesOf(resource, 2)) {
      for (const item of valuesOf(scope, 2)) {
        const signal = signalOf(item);
        if (signal) return signal;
      }
    }
  }
  return traces;
}
