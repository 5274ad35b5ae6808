import { formatUsd, type PicoUsd } from '../model/money.js';

const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const EPOCH_2000_MS = 946_684_800_000;
const EPOCH_2000_US = BigInt(EPOCH_2000_MS) * 1000n;
const JSONB_VERSION = 1;
const MONEY_DECIMALS = 12;
const NUMERIC_NEGATIVE = 0x4000;

/** Writes Postgres's binary COPY format into one growing buffer. Each method writes one field; null is NULL. */
export class CopyWriter {
  private buffer: Buffer;
  private view: DataView;
  private at = 0;

  constructor(capacity = 64 * 1024) {
    this.buffer = Buffer.allocUnsafeSlow(capacity);
    this.view = new DataView(this.buffer.buffer);
  }

  get length(): number {
    return this.at;
  }

  header(): void {
    this.reserve(HEADER.length);
    this.at += HEADER.copy(this.buffer, this.at);
  }

  /** Begins a row. */
  row(fieldCount: number): void {
    this.reserve(2);
    this.view.setInt16(this.at, fieldCount);
    this.at += 2;
  }

  trailer(): void {
    this.row(-1);
  }

  /** What has been written. The writer must not be used afterwards. */
  finish(): Buffer {
    return this.buffer.subarray(0, this.at);
  }

  /** For `text` and `json`. */
  text(value: string | null): void {
    if (value === null) this.null();
    else this.utf8(value, 0);
  }

  jsonb(json: string): void {
    const at = this.utf8(json, 1);
    this.buffer[at] = JSONB_VERSION;
  }

  /** For `uuid` and `bytea`. */
  hex(value: string | null): void {
    if (value === null) {
      this.null();
    } else {
      const at = this.field(value.length / 2);
      this.buffer.write(value, at, 'hex');
    }
  }

  boolean(value: boolean | null): void {
    const at = this.field(value === null ? -1 : 1);
    if (value !== null) this.buffer[at] = Number(value);
  }

  smallint(value: number | null): void {
    const at = this.field(value === null ? -1 : 2);
    if (value !== null) this.view.setInt16(at, value);
  }

  integer(value: number): void {
    const at = this.field(4);
    this.view.setInt32(at, value);
  }

  bigint(value: number | null): void {
    const at = this.field(value === null ? -1 : 8);
    if (value === null) return;
    this.view.setInt32(at, Math.floor(value / 2 ** 32));
    this.view.setUint32(at + 4, value >>> 0);
  }

  timestamp(ns: bigint | null): void {
    const at = this.field(ns === null ? -1 : 8);
    if (ns !== null) this.view.setBigInt64(at, ns / 1000n - EPOCH_2000_US);
  }

  date(day: string): void {
    this.integer((Date.parse(day) - EPOCH_2000_MS) / 86_400_000);
  }

  /** A `numeric` of dollars: digits in base 10,000, after their count, the first one's weight, a sign and a scale. */
  money(amount: PicoUsd | null): void {
    if (amount === null) {
      this.null();
      return;
    }
    const decimal = formatUsd(amount < 0n ? -amount : amount).replace('.', '');
    const count = Math.ceil(decimal.length / 4);
    const digits = decimal.padStart(count * 4, '0');
    const at = this.field(8 + count * 2);
    this.view.setInt16(at, count);
    this.view.setInt16(at + 2, count - 1 - MONEY_DECIMALS / 4);
    this.view.setInt16(at + 4, amount < 0n ? NUMERIC_NEGATIVE : 0);
    this.view.setInt16(at + 6, MONEY_DECIMALS);
    for (let i = 0; i < count; i++) this.view.setInt16(at + 8 + i * 2, Number(digits.slice(i * 4, i * 4 + 4)));
  }

  private null(): void {
    this.field(-1);
  }

  /** Writes a field's length, steps over its body, and returns where that begins. */
  private field(length: number): number {
    const size = 4 + Math.max(length, 0);
    this.reserve(size);
    this.view.setInt32(this.at, length);
    const body = this.at + 4;
    this.at += size;
    return body;
  }

  private utf8(value: string, prefixBytes: number): number {
    this.reserve(4 + prefixBytes + (value.length > 4096 ? Buffer.byteLength(value) : value.length * 3));
    return this.field(prefixBytes + this.buffer.write(value, this.at + 4 + prefixBytes));
  }

  private reserve(bytes: number): void {
    if (this.at + bytes <= this.buffer.length) return;
    const grown = Buffer.allocUnsafeSlow(Math.max(this.buffer.length * 2, this.at + bytes));
    this.buffer.copy(grown, 0, 0, this.at);
    this.buffer = grown;
    this.view = new DataView(grown.buffer);
  }
}
