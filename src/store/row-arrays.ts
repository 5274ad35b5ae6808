// Rows as the parameters of one statement, for where COPY cannot be used: a binary array for each column.
// Postgres reads these several times faster than JSON.
import { CopyWriter } from './copy-writer.js';

const TYPE_IDS = {
  boolean: 16,
  bigint: 20,
  smallint: 21,
  text: 25,
  json: 114,
  float8: 701,
  date: 1082,
  timestamptz: 1184,
  numeric: 1700,
  uuid: 2950,
  jsonb: 3802,
} as const;

export type ArrayColumn<Row> = [type: keyof typeof TYPE_IDS, write: (out: CopyWriter, row: Row) => void];

/** Some fields of each row, as the arrays that `unnest` takes. */
export const columnsOf = <Row>(rows: Row[], ...fields: (keyof Row)[]) =>
  fields.map((field) => rows.map((row) => row[field]));

/** The columns that an UPDATE sets, by name. */
export type SetColumns<Row> = Record<string, [type: string, of: (row: Row) => unknown]>;

/** The parts of `UPDATE … SET sets FROM unnest(keys, lists) AS k (keys, names)`. Its parameters begin at `first`. */
export function updateParts<Row>(columns: SetColumns<Row>, first: number) {
  const [names, list] = [Object.keys(columns), Object.values(columns)];
  return {
    names,
    sets: names.map((name) => `${name} = k.${name}`),
    lists: list.map(([type], index) => `$${first + index}::${type}[]`),
    values: (rows: Row[]) => list.map(([, of]) => rows.map(of)),
  };
}

export function rowArrays<Row>(columns: Record<string, ArrayColumn<Row>>) {
  const names = Object.keys(columns);
  const list = Object.values(columns);
  return {
    names,
    // For a FROM clause: it takes the first parameters, one for each column.
    // There, `unnest` alone would first store each array as a table.
    source: `(SELECT ${list.map(([type], index) => `unnest($${index + 1}::${type}[])`).join(', ')}) AS given (${names.join(', ')})`,
    values(rows: readonly Row[]): Buffer[] {
      const out = new CopyWriter(list.length * (20 + 24 * rows.length));
      const ends = list.map(([type, write]) => {
        out.array(TYPE_IDS[type], rows.length);
        for (const row of rows) write(out, row);
        return out.length;
      });
      const bytes = out.finish();
      return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
    },
  };
}
