import type { PicoUsd } from '../model/money.js';
import { type Attributes, fitsJsonNumber, valueToJson } from '../model/value.js';
import { ByteWriter, SHORT_TEXT } from '../wire/byte-writer.js';
import { encodedKeys } from '../wire/encoded-keys.js';

const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const EPOCH_2000_MS = 946_684_800_000;
const EPOCH_2000_US = BigInt(EPOCH_2000_MS) * 1000n;
const JSONB_VERSION = 1;
const MONEY_DECIMALS = 12;
const NUMERIC_NEGATIVE = 0x4000;
const NULL = -1;
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET, COMMA] = [0x7b, 0x7d, 0x5b, 0x5d, 0x2c];

const jsonKey = encodedKeys((key) => Buffer.from(`${JSON.stringify(key)}:`));

/** Writes Postgres's binary COPY format. Each method writes one field; null is NULL. */
export class CopyWriter extends ByteWriter {
  private lastDay = { text: '', number: 0 };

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

  /** Begins an array of one dimension, whose items are written like fields. */
  array(itemTypeId: number, length: number): void {
    this.reserve(20);
    // Dimensions, whether there may be nulls, the type, the length and the first index.
    for (const word of [1, 1, itemTypeId, length, 1]) {
      this.view.setInt32(this.at, word);
      this.at += 4;
    }
  }

  /** For `text` and `json`. */
  text(value: string | null): void {
    const start = this.field(NULL);
    if (value === null) return;
    this.utf8(value);
    this.close(start);
  }

  jsonb(json: string | null): void {
    const start = this.field(NULL);
    if (json === null) return;
    this.byte(JSONB_VERSION);
    this.utf8(json);
    this.close(start);
  }

  /** A `json` of `attributesToJson`, without building that or its text. */
  attributes(attributes: Attributes): void {
    const start = this.field(NULL);
    this.byte(OPEN_BRACE);
    attributes.forEach((value, key) => {
      this.words(jsonKey(key));
      if (typeof value === 'string') this.quoted(value);
      else if (typeof value === 'bigint' && fitsJsonNumber(value)) this.utf8(String(Number(value)));
      else if (typeof value === 'number' && Number.isFinite(value)) this.utf8(String(value));
      else this.utf8(JSON.stringify(valueToJson(value)));
      this.byte(COMMA);
    });
    if (attributes.size > 0) this.at--;
    this.byte(CLOSE_BRACE);
    this.close(start);
  }

  /** A `json` list, or NULL for an empty one. */
  strings(texts: readonly string[]): void {
    const start = this.field(NULL);
    if (texts.length === 0) return;
    for (const [index, text] of texts.entries()) {
      this.byte(index === 0 ? OPEN_BRACKET : COMMA);
      this.quoted(text);
    }
    this.byte(CLOSE_BRACKET);
    this.close(start);
  }

  /** For `uuid` and `bytea`. */
  hex(value: string | null): void {
    const at = this.field(value === null ? NULL : value.length >> 1);
    if (value !== null) this.putHex(value, at);
  }

  bytea(value: Uint8Array): void {
    const at = this.field(value.length);
    this.buffer.set(value, at);
  }

  boolean(value: boolean | null): void {
    const at = this.field(value === null ? NULL : 1);
    if (value !== null) this.buffer[at] = Number(value);
  }

  smallint(value: number | null): void {
    const at = this.field(value === null ? NULL : 2);
    if (value !== null) this.view.setInt16(at, value);
  }

  integer(value: number): void {
    const at = this.field(4);
    this.view.setInt32(at, value);
  }

  bigint(value: number | null): void {
    const at = this.field(value === null ? NULL : 8);
    if (value === null) return;
    this.view.setInt32(at, Math.floor(value / 2 ** 32));
    this.view.setUint32(at + 4, value >>> 0);
  }

  timestamp(ns: bigint | null): void {
    const at = this.field(ns === null ? NULL : 8);
    if (ns !== null) this.view.setBigInt64(at, ns / 1000n - EPOCH_2000_US);
  }

  /** The three digits of a time that a `timestamptz` has no room for. */
  nanos(ns: bigint | null): void {
    this.smallint(ns === null ? null : Number(ns % 1000n));
  }

  double(value: number | null): void {
    const at = this.field(value === null ? NULL : 8);
    if (value !== null) this.view.setFloat64(at, value);
  }

  date(day: string): void {
    if (day !== this.lastDay.text) this.lastDay = { text: day, number: (Date.parse(day) - EPOCH_2000_MS) / 86_400_000 };
    this.integer(this.lastDay.number);
  }

  /** A `numeric` of dollars. */
  money(amount: PicoUsd | null): void {
    this.numeric(amount, MONEY_DECIMALS);
  }

  /** Digits in base 10,000, after their count, the first one's weight, a sign and a scale. */
  numeric(amount: bigint | null, decimals: 0 | typeof MONEY_DECIMALS = 0): void {
    if (amount === null) {
      this.field(NULL);
      return;
    }
    const decimal = amount === 0n ? '' : String(amount < 0n ? -amount : amount);
    const count = Math.ceil(decimal.length / 4);
    const at = this.field(8 + count * 2);
    this.view.setInt16(at, count);
    this.view.setInt16(at + 2, count - 1 - decimals / 4);
    this.view.setInt16(at + 4, amount < 0n ? NUMERIC_NEGATIVE : 0);
    this.view.setInt16(at + 6, decimals);
    for (let group = 0, index = decimal.length - count * 4; group < count; group++) {
      let digits = 0;
      for (const end = index + 4; index < end; index++) {
        if (index >= 0) digits = digits * 10 + (decimal.charCodeAt(index) & 0xf);
      }
      this.view.setInt16(at + 8 + group * 2, digits);
    }
  }

  /** The text as a JSON string. */
  private quoted(text: string): void {
    const { length } = text;
    if (length <= 2 * SHORT_TEXT) {
      this.reserve(length + 2);
      const { buffer } = this;
      let at = this.at;
      let index = 0;
      buffer[at++] = 0x22;
      for (; index < length; index++) {
        const code = text.charCodeAt(index);
        if (code < 0x20 || code >= 0x80 || code === 0x22 || code === 0x5c) break;
        buffer[at++] = code;
      }
      if (index === length) {
        buffer[at] = 0x22;
        this.at = at + 1;
        return;
      }
    }
    this.utf8(JSON.stringify(text));
  }

  /** Writes a field's length, steps over its body, and returns where that begins. */
  private field(length: number): number {
    const size = length === NULL ? 4 : 4 + length;
    this.reserve(size);
    const { at } = this;
    this.view.setInt32(at, length);
    this.at = at + size;
    return at + 4;
  }

  /** Fills in the length of a field whose body began there. */
  private close(start: number): void {
    this.view.setInt32(start - 4, this.at - start);
  }
}
