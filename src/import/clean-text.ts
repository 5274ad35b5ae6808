import { getBOMEncoding } from '../wire/text-encoding.js';
import type { ByteWindow } from './byte-window.js';

/** The text in which every line, the last one too, ends in LF. */
export async function* cleanText(window: ByteWindow): AsyncGenerator<string> {
  const decoder = new TextDecoder(getBOMEncoding(window.bytes) ?? undefined);
  let heldCr = '';
  for await (const chunk of window.rest()) {
    const text = heldCr + decoder.decode(chunk, { stream: true });
    // Its LF may begin the next chunk.
    heldCr = text.endsWith('\r') ? '\r' : '';
    yield text.replace(/\r$/, '').replace(/\r\n?/g, '\n');
  }
  yield `${decoder.decode()}\n`;
}
