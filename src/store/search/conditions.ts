import { formatTime } from '../../model/time.js';

/** An instant as the two columns hold it. */
export function timeAndNanos(ns: bigint): [string, number] {
  const nanos = ((ns % 1000n) + 1000n) % 1000n;
  return [formatTime(ns - nanos), Number(nanos)];
}

/** A WHERE clause with its parameters. */
export class Conditions {
  constructor(
    readonly values: unknown[] = [],
    private readonly parts: string[] = [],
  ) {}

  /** Each `?` in the SQL stands for the next value. */
  bind(sql: string, ...values: unknown[]): string {
    return sql.replaceAll('?', () => `$${this.values.push(values.shift())}`);
  }

  add(sql: string, ...values: unknown[]): this {
    this.parts.push(`(${this.bind(sql, ...values)})`);
    return this;
  }

  /** For a filter that may not have been given. */
  addIf(sql: string, value: unknown): this {
    return value === undefined ? this : this.add(sql, value);
  }

  startedWithin(table: string, { fromNs, toNs }: { fromNs?: bigint; toNs?: bigint }): this {
    const start = `(${table}.start_time, ${table}.start_nanos)`;
    if (fromNs !== undefined) this.add(`${start} >= (?, ?)`, ...timeAndNanos(fromNs));
    if (toNs !== undefined) this.add(`${start} < (?, ?)`, ...timeAndNanos(toNs));
    return this;
  }

  copy(): Conditions {
    return new Conditions([...this.values], [...this.parts]);
  }

  get sql(): string {
    return this.parts.join(' AND ') || 'true';
  }
}

/**
 * Whether any of the texts holds the parameter, in any letter case. The round trip sheds the collation "C", which
 * lowers only ASCII. Citus would not pass COLLATE "default" to its workers.
 */
export const mentions = (...texts: string[]): string =>
  `strpos(lower(textin(textout(concat_ws(E'\\n', ${texts.join(', ')})))), lower(?)) > 0`;

/** A label as it stands in the JSON of a set. Quotes within a value are escaped, so no other set holds this text. */
export const labelText = (label: [name: string, value: string]): string =>
  label.map((text) => JSON.stringify(text)).join(':');
