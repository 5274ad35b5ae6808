import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { batchesOf } from '../model/batches.js';
import { BoundedLabel } from '../model/bounded-labels.js';
import { measuredMs } from '../model/measured-ms.js';
import { callOf, type HookCall } from './hook-event.js';
import type { Sink } from './hook-queue.js';
import { isFailure } from './log-sink.js';

/** Fits an Ethernet frame. */
const PACKET_BYTES = 1400;

/** Colons, bars and line ends are the protocol's own. */
const plain = (text: string): string => text.replaceAll(':', '.').replace(/[^\w.-]/g, '_');

export function openStatsd(address: string, withTags: boolean, maxNames: number): Sink {
  const colon = address.lastIndexOf(':');
  const host = address.slice(0, colon).replace(/^\[|\]$/g, '');
  const port = Number(address.slice(colon + 1));
  if (port < 1 || port > 65_535) throw new Error(`${port} is not a port`);
  const family = address.startsWith('[') ? 6 : 4;
  // A failure is reported by the send that it concerns.
  const socket = createSocket(family === 6 ? 'udp6' : 'udp4').on('error', () => {});
  const names = new BoundedLabel(maxNames);
  const tools = new BoundedLabel(maxNames);

  function linesOf(call: HookCall): string[] {
    const { event, data, context } = call;
    const tool = context.tool_name === null ? '' : `,tool:${plain(tools.of(context.tool_name))}`;
    const tags = withTags ? `|#source:${context.source}${tool}` : '';
    const durationMs = measuredMs(context.source, data);
    const values = ['count:1|c'];
    if (isFailure(call)) values.push('errors:1|c');
    if (durationMs !== null) values.push(`duration:${Number(durationMs.toFixed(3))}|ms`);
    if (event === 'trace:finished' && context.source === 'spanledger') {
      values.push(`input_tokens:${data.total_input_tokens}|c`, `output_tokens:${data.total_output_tokens}|c`);
      values.push(`cost_microusd:${Math.round(Number(data.total_cost) * 1e6)}|c`);
    }
    const name = plain(names.of(event));
    return values.map((value) => `spanledger.${name}.${value}${tags}`);
  }

  return {
    async deliver(events) {
      const target = await lookup(host, family);
      const lines = events.map(callOf).flatMap(linesOf);
      for (const packet of batchesOf(lines, Infinity, PACKET_BYTES, (line) => line.length + 1)) {
        await new Promise<void>((resolve, reject) =>
          socket.send(packet.join('\n'), port, target.address, (error) => (error ? reject(error) : resolve())),
        );
      }
      return { taken: events.length, failed: 0 };
    },
    close: () => new Promise<void>((resolve) => socket.close(resolve)),
  };
}
