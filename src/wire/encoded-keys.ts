/** Bytes, padded to whole 32-bit words, which are copied several times faster than letters are encoded. */
export interface Words {
  words: number[];
  length: number;
}

const MOST_KEYS = 4096;
const LONGEST_KEY = 128;

function wordsOf(bytes: Buffer): Words {
  const padded = Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
  const words = Array.from({ length: padded.length / 4 }, (_, index) => padded.readInt32LE(index * 4));
  return { words, length: bytes.length };
}

/** Remembers the encoding of attribute keys. Senders choose them, so the memory starts afresh when it is full. */
export function encodedKeys(encode: (key: string) => Buffer): (key: string) => Words {
  const known = new Map<string, Words>();
  return (key) => {
    let found = known.get(key);
    if (!found) {
      found = wordsOf(encode(key));
      if (known.size === MOST_KEYS) known.clear();
      if (key.length <= LONGEST_KEY) known.set(key, found);
    }
    return found;
  };
}
