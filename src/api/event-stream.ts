import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';

export interface Frame {
  id?: string | number;
  event?: string;
  /** Sent as one line of JSON. */
  data: unknown;
}

/** `stallMs` is how long a reader may take nothing before it is cut off. */
const TIMING = { heartbeatMs: 15_000, stallMs: 15_000 };
const PING = ': ping\n\n';
/** Small, so that a slow reader is seen to make progress. */
const PIECE_BYTES = 64 * 1024;

const field = (name: string, value: string | number | undefined): string =>
  value === undefined ? '' : `${name}: ${String(value).replace(/[\r\n\0]/g, ' ')}\n`;

const encode = ({ id, event, data }: Frame): string =>
  `${field('id', id)}${field('event', event)}data: ${JSON.stringify(data)}\n\n`;

/** Server-sent events to one reader. Nothing is queued for it: `send` waits for the reader, or cuts it off. */
export class EventStream {
  private readonly ending = new AbortController();
  private readonly response: ServerResponse;
  private readonly heartbeat: NodeJS.Timeout;
  private sending = false;
  /** Aborted when the reader leaves or is cut off, the daemon stops, or `end` is called. */
  readonly closed: AbortSignal = this.ending.signal;

  /** Takes over the reply and sends its headers, so refuse a bad request before this. */
  constructor(
    reply: FastifyReply,
    stopping: AbortSignal,
    private readonly timing = TIMING,
  ) {
    this.response = reply.hijack().raw;
    for (const [name, value] of Object.entries(reply.getHeaders())) if (value) this.response.setHeader(name, value);
    this.response.writeHead(200, {
      'Content-Type': 'text/event-stream; charset=utf-8',
      'Cache-Control': 'no-cache',
      'X-Accel-Buffering': 'no',
    });
    this.response.write(PING);
    this.heartbeat = setInterval(() => this.sending || this.write(PING), timing.heartbeatMs);
    this.response.once('close', () => this.end());
    stopping.addEventListener('abort', () => this.end(), { signal: this.closed });
    if (stopping.aborted || this.response.destroyed || reply.request.method === 'HEAD') this.end();
  }

  /** Resolves when the reader has room for more, or the stream is closed. Await it before sending again. */
  async send(frames: Frame[]): Promise<void> {
    if (frames.length > 0) await this.write(frames.map(encode).join(''));
  }

  end(): void {
    if (this.closed.aborted) return;
    this.ending.abort();
    clearInterval(this.heartbeat);
    // With bytes still waiting, a clean end would wait on the reader, and could pass half a playback off as whole.
    if (this.sending) this.response.destroy();
    else this.response.end();
  }

  private async write(text: string): Promise<void> {
    const bytes = Buffer.from(text);
    this.sending = true;
    for (let at = 0; at < bytes.length && !this.closed.aborted; at += PIECE_BYTES) {
      this.heartbeat.refresh();
      if (!this.response.write(bytes.subarray(at, at + PIECE_BYTES))) await this.drained();
    }
    this.sending = false;
  }

  private async drained(): Promise<void> {
    const timer = setTimeout(() => this.end(), this.timing.stallMs);
    await once(this.response, 'drain', { signal: this.closed }).catch(() => this.end());
    clearTimeout(timer);
  }
}
