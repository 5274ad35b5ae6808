import { section, whole } from '../declare.js';

const MIB = 1024 * 1024;

export const limitSettings = {
  limits: section({
    request_bytes: whole('The size of one request, after decompression.', 64 * MIB, 1, 500 * MIB),
    admission_bytes: whole(
      'The size of all requests in flight together. Past it, senders are told to try again.',
      48 * MIB,
    ),
    decoding_threads: whole('The most threads that decode spans under load, beside the main one.', 1, 0, 16),
    spans_per_request: whole('Spans in one request.', 250_000),
    attributes_per_span: whole('Attributes on one span; also its events and links, and the keys of one map.', 20_000),
    value_bytes: whole('The size of one attribute value.', 16 * MIB),
    nesting_depth: whole('Arrays and maps inside one another in an attribute.', 64, 1, 500),
    spans_per_answer: whole('Spans in one API answer. A larger trace is read in pages.', 10_000),
    request_timeout_ms: whole('How long a sender may take to send one request.', 60_000),
    idle_timeout_ms: whole('How long an idle connection stays open.', 300_000),
  }),
};
