import { unpackRequest } from '../wire/envelope.js';
import { fieldsOf } from './protobuf-fields.js';
import { logs, metrics, type OtlpKind, traces } from './records.js';

// As `field number:wire type`, which only one of Span, LogRecord and Metric has.
const OF_A_SPAN = ['4:2', '6:0', '7:1', '8:1', '15:2'];
const OF_A_LOG_RECORD = ['1:1', '2:0', '6:2', '8:5', '11:1'];
const METRIC_NAME = /^[A-Za-z_][ -~]*$/;

function signalOf(item: Buffer): OtlpKind | undefined {
  const fields = [...fieldsOf(item)];
  const tags = fields.map(({ number, wireType }) => `${number}:${wireType}`);
  if (tags.some((tag) => OF_A_SPAN.includes(tag))) return traces;
  if (tags.some((tag) => OF_A_LOG_RECORD.includes(tag))) return logs;
  // A span's trace id or a metric's name.
  const first = fields[tags.indexOf('1:2')];
  if (!first) return undefined;
  return METRIC_NAME.test(item.toString('latin1', first.start, first.end)) ? metrics : traces;
}

/** The three requests have the same two outer levels, so only their items tell them apart. */
export function detectSignal(request: Buffer): OtlpKind {
  try {
    for (const { bytes } of unpackRequest(request)) {
      const signal = signalOf(bytes);
      if (signal) return signal;
    }
  } catch {
    // The daemon will say what is wrong with it.
  }
  return traces;
}
