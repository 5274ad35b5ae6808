/** The `data` of the daemon's server-sent events, as they arrive. EventSource cannot send a token in a header. */
export async function* eventFrames(body: ReadableStream<Uint8Array>): AsyncGenerator<string[]> {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let unfinished = '';
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const lines = (unfinished + decoder.decode(piece.value, { stream: true })).split('\n');
    unfinished = lines.pop() ?? '';
    const frames = lines.filter((line) => line.startsWith('data: ')).map((line) => line.slice('data: '.length));
    if (frames.length > 0) yield frames;
  }
}
