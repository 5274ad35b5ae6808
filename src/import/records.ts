export interface RecordKind {
  name: string;
  /** What the daemon counts of it. */
  noun: string;
  route: string;
}

type Spellings = [string, ...string[]];

export interface OtlpKind extends RecordKind {
  /** The JSON keys of its nested lists, outermost first, each in every spelling. Large requests are split there. */
  lists: [resources: Spellings, scopes: Spellings, items: Spellings];
}

export const traces: OtlpKind = {
  name: 'traces',
  noun: 'span',
  route: '/v1/traces',
  lists: [
    ['resourceSpans', 'resource_spans'],
    ['scopeSpans', 'scope_spans', 'instrumentationLibrarySpans', 'instrumentation_library_spans'],
    ['spans'],
  ],
};

export const logs: OtlpKind = {
  name: 'logs',
  noun: 'log record',
  route: '/v1/logs',
  lists: [
    ['resourceLogs', 'resource_logs'],
    ['scopeLogs', 'scope_logs'],
    ['logRecords', 'log_records'],
  ],
};

export const metrics: OtlpKind = {
  name: 'metrics',
  noun: 'data point',
  route: '/v1/metrics',
  lists: [['resourceMetrics', 'resource_metrics'], ['scopeMetrics', 'scope_metrics'], ['metrics']],
};

export const events: RecordKind = { name: 'events', noun: 'event', route: '/v1/events' };

export const otlpKinds = [traces, logs, metrics];

export function kindOfKey(key: string): OtlpKind | undefined {
  return otlpKinds.find((kind) => kind.lists[0].includes(key));
}

/** Lines count from 1. Protobuf has none, so it gives an offset from 0 into the uncompressed bytes. */
export type Place = { line: number } | { byte: number };

/** An event or a request of a file, or part of a large request, in the sender's own bytes. */
export interface FileRecord {
  kind: RecordKind | OtlpKind;
  encoding: 'json' | 'protobuf';
  /** An event, or entries of a request's outermost list: JSON values with commas between them, or protobuf fields. */
  entries: Buffer;
  place: Place;
}

export interface Problem {
  problem: string;
  /** Missing when the problem is the whole file's. */
  place?: Place;
}

export type Finding = FileRecord | Problem;

export const MIB = 1024 * 1024;

export const defaultLimits = {
  /** A larger request is split into pieces. */
  recordBytes: 4 * MIB,
  pieceBytes: MIB,
  /** The pieces of one resource wait in memory up to this size, and then on disk. */
  heldBytes: 32 * MIB,
  /** For what cannot be split, such as one span. */
  valueBytes: 64 * MIB,
};

export type ReadLimits = typeof defaultLimits;

const COMMA = Buffer.from(',');
const NEWLINE = Buffer.from('\n');

export function joinEntries(encoding: FileRecord['encoding'], entries: Buffer[]): Buffer {
  return Buffer.concat(encoding === 'json' ? entries.flatMap((entry) => [COMMA, entry]).slice(1) : entries);
}

/** A JSON object of the members given, and a list under `key`. */
export function jsonObject(members: Buffer[], key: string, entries: Buffer): Buffer {
  const before = members.flatMap((member) => [member, COMMA]);
  return Buffer.concat([Buffer.from('{'), ...before, Buffer.from(`"${key}":[`), entries, Buffer.from(']}')]);
}

/** No JSON string holds a raw line break, so all of them are white space. */
function onOneLine(json: Buffer): Buffer {
  return json.includes(NEWLINE) ? Buffer.from(json.toString('latin1').replaceAll('\n', ' '), 'latin1') : json;
}

/** One request body that holds records of the same kind and encoding. */
export function requestBody({ kind, encoding }: Pick<FileRecord, 'kind' | 'encoding'>, records: FileRecord[]): Buffer {
  if (!('lists' in kind)) return Buffer.concat(records.flatMap((record) => [onOneLine(record.entries), NEWLINE]));
  const entries = joinEntries(
    encoding,
    records.map((record) => record.entries),
  );
  return encoding === 'json' ? jsonObject([], kind.lists[0][0], entries) : entries;
}
