// Keys, names and labels repeat in span after span. Finding the string that was made last time is several times faster
// than decoding again, and later lookups find its hash ready.

const SLOTS = 4096;
const SLOT_BYTES = 64;

/** Holds at most one text for each slot, so no sender can make it grow. */
export class ShortTexts {
  static readonly LONGEST = SLOT_BYTES;
  private readonly bytes = new DataView(new ArrayBuffer(SLOTS * SLOT_BYTES));
  private readonly lengths = new Int8Array(SLOTS).fill(-1);
  private readonly texts = new Array<string>(SLOTS).fill('');

  constructor(private readonly decode: (buffer: Buffer, start: number, end: number) => string) {}

  /** `view` covers the same bytes as `buffer`. The text has from 4 to `LONGEST` bytes. */
  find(buffer: Buffer, view: DataView, start: number, length: number): string {
    const last = length - 4;
    const tail = view.getInt32(start + last, true);
    const middle = view.getInt32(start + (last >> 1), true);
    const mixed = Math.imul(Math.imul(tail + length, 0x9e3779b1) ^ middle, 0x85ebca6b) ^ view.getInt32(start, true);
    const slot = Math.imul(mixed, 0xc2b2ae35) >>> 20;
    const base = slot * SLOT_BYTES;
    const { bytes } = this;
    let at = 0;
    if (this.lengths[slot] === length && bytes.getInt32(base + last, true) === tail) {
      while (at < last && bytes.getInt32(base + at, true) === view.getInt32(start + at, true)) at += 4;
      if (at >= last) return this.texts[slot] ?? '';
    }
    for (; at < last; at += 4) bytes.setInt32(base + at, view.getInt32(start + at, true), true);
    bytes.setInt32(base + last, tail, true);
    const text = this.decode(buffer, start, start + length);
    this.lengths[slot] = length;
    this.texts[slot] = text;
    return text;
  }
}
