const CAPACITY = 128 * 1024;
const FULL = CAPACITY - 8 * 1024;

interface Writer {
  readonly length: number;
  finish(from: number): Buffer;
}

/** Encodes many small pieces into a few shared buffers, because a buffer for each costs more than filling it. */
export function piecesOf<Kind extends Writer, Item>(
  blank: (capacity: number) => Kind,
  write: (writer: Kind, item: Item) => void,
): (item: Item) => Buffer {
  let writer = blank(CAPACITY);
  return (item) => {
    const current = writer;
    const from = current.length;
    try {
      write(current, item);
      return current.finish(from);
    } finally {
      if (current.length > FULL) writer = blank(CAPACITY);
    }
  };
}
