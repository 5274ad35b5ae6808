export interface RecordKind {
  name: string;
  /** Where the daemon takes it. Without a route it is recognised, and reported as not importable. */
  route?: string;
  /** The JSON keys of its nested lists, outermost first, each in every spelling. Large requests are split there. */
  lists: [resources: [string, ...string[]], scopes: string[], items: string[]];
}

export const traces: RecordKind = {
  name: 'traces',
  route: '/v1/traces',
  lists: [
    ['resourceSpans', 'resource_spans'],
    ['scopeSpans', 'scope_spans', 'instrumentationLibrarySpans', 'instrumentation_library_spans'],
    ['spans'],
  ],
};

export const recordKinds: RecordKind[] = [
  traces,
  {
    name: 'logs',
    lists: [
      ['resourceLogs', 'resource_logs'],
      ['scopeLogs', 'scope_logs'],
      ['logRecords', 'log_records'],
    ],
  },
  { name: 'metrics', lists: [['resourceMetrics', 'resource_metrics'], ['scopeMetrics', 'scope_metrics'], ['metrics']] },
];

export function kindOfKey(key: string): RecordKind | undefined {
  return recordKinds.find((kind) => kind.lists[0].includes(key));
}

/** Lines count from 1. Protobuf has none, so it gives an offset from 0 into the uncompressed bytes. */
export type Place = { line: number } | { byte: number };

/** A request of a file, or part of a large one, in the sender's own bytes. */
export interface FileRecord {
  kind: RecordKind;
  encoding: 'json' | 'protobuf';
  /** Entries of the outermost list: JSON values with commas between them, or protobuf fields. */
  entries: Buffer;
  place: Place;
}

export interface Problem {
  problem: string;
  /** Missing when the problem is the whole file's. */
  place?: Place;
}

export type Finding = FileRecord | Problem;

export interface ReadLimits {
  /** A larger request is split into pieces. */
  recordBytes: number;
  pieceBytes: number;
  /** The pieces of one resource wait in memory up to this size, and then on disk. */
  heldBytes: number;
  /** For what cannot be split, such as one span. */
  valueBytes: number;
}

export const MIB = 1024 * 1024;

export const defaultLimits: ReadLimits = {
  recordBytes: 4 * MIB,
  pieceBytes: MIB,
  heldBytes: 32 * MIB,
  valueBytes: 64 * MIB,
};

const COMMA = Buffer.from(',');

export function joinEntries(encoding: FileRecord['encoding'], entries: Buffer[]): Buffer {
  return Buffer.concat(encoding === 'json' ? entries.flatMap((entry) => [COMMA, entry]).slice(1) : entries);
}

/** A JSON object of the members given, and a list under `key`. */
export function jsonObject(members: Buffer[], key: string, entries: Buffer): Buffer {
  const before = members.flatMap((member) => [member, COMMA]);
  return Buffer.concat([Buffer.from('{'), ...before, Buffer.from(`"${key}":[`), entries, Buffer.from(']}')]);
}

/** One request body that holds records of the same kind and encoding. */
export function requestBody({ kind, encoding }: Pick<FileRecord, 'kind' | 'encoding'>, records: FileRecord[]): Buffer {
  const entries = joinEntries(
    encoding,
    records.map((record) => record.entries),
  );
  return encoding === 'json' ? jsonObject([], kind.lists[0][0], entries) : entries;
}
