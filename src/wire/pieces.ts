// Many small encodings share a few slabs, which are used again. A buffer for each would cost more than filling it,
// and V8 answers every 64 MB of buffers that outlive its young generation with a full collection.
import type { Piece } from '../model/posting.js';
import type { ByteWriter } from './byte-writer.js';

const CAPACITY = 128 * 1024;
const FULL = CAPACITY - 8 * 1024;
const MOST_SPARE = 48;
const RELEASED = Buffer.alloc(0);

class Slab<Writer extends ByteWriter> {
  /** Its pieces, and its encoder while that writes to it. */
  holders = 1;

  constructor(
    readonly writer: Writer,
    private readonly spare: Writer[],
  ) {}

  letGo(): void {
    if (--this.holders > 0 || this.writer.whole.length > CAPACITY || this.spare.length === MOST_SPARE) return;
    this.writer.clear();
    this.spare.push(this.writer);
  }
}

class SlabPiece implements Piece {
  constructor(
    private slab: Slab<ByteWriter> | undefined,
    readonly start: number,
    readonly end: number,
  ) {}

  /** Empty once released, so that a late reader fails and never sees another span's bytes. */
  get bytes(): Buffer {
    return this.slab?.writer.whole ?? RELEASED;
  }

  release(): void {
    this.slab?.letGo();
    this.slab = undefined;
  }
}

/** Gives the function that encodes one item. */
export function piecesOf<Writer extends ByteWriter, Item>(
  blank: (capacity: number) => Writer,
  write: (writer: Writer, item: Item) => void,
): (item: Item) => Piece {
  const spare: Writer[] = [];
  const open = () => new Slab(spare.pop() ?? blank(CAPACITY), spare);
  let slab = open();
  return (item) => {
    const { writer } = slab;
    const start = writer.length;
    try {
      write(writer, item);
      slab.holders++;
      return new SlabPiece(slab, start, writer.length);
    } finally {
      if (writer.length > FULL) {
        slab.letGo();
        slab = open();
      }
    }
  };
}
