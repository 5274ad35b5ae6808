export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** Tells how a text file was saved, from its first bytes. JSON and YAML begin with ASCII, so no mark is needed. */
export function detectEncoding(head: Uint8Array): TextEncoding {
  const [first, second] = head;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== undefined && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

/** The text without its byte-order mark. Invalid sequences become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(detectEncoding(bytes)).decode(bytes);
}
