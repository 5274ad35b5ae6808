import type { TextEncoding } from '../wire/text-encoding.js';

/** The text as UTF-8 in which every line, the last one too, ends in LF. */
export async function* cleanText(source: AsyncIterable<Buffer>, encoding: TextEncoding): AsyncGenerator<Buffer> {
  const decoder = encoding === 'utf-8' ? undefined : new TextDecoder(encoding);
  let afterCr = false;
  for await (const chunk of source) {
    const bytes = decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
    if (bytes.length === 0) continue;
    const text = afterCr && bytes[0] === 0x0a ? bytes.subarray(1) : bytes;
    afterCr = bytes.at(-1) === 0x0d;
    // Latin-1 maps bytes to characters one to one, so nothing else changes.
    yield text.includes(0x0d) ? Buffer.from(text.toString('latin1').replace(/\r\n?/g, '\n'), 'latin1') : text;
  }
  yield Buffer.from(`${decoder?.decode() ?? ''}\n`);
}
