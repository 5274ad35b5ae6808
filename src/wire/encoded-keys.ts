import { remembering } from '../model/remember.js';

/** Bytes, padded to whole 32-bit words, which are copied several times faster than letters are encoded. */
export interface Words {
  words: number[];
  length: number;
}

function wordsOf(bytes: Buffer): Words {
  const padded = Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
  const words = Array.from({ length: padded.length / 4 }, (_, index) => padded.readInt32LE(index * 4));
  return { words, length: bytes.length };
}

/** Remembers the encoding of attribute keys. */
export function encodedKeys(encode: (key: string) => Buffer): (key: string) => Words {
  return remembering((key) => wordsOf(encode(key)));
}
