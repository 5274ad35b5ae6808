import { isDeepStrictEqual } from 'node:util';
import type { Settings } from '../config/settings.js';
import { transaction } from '../store/database.js';
import { ledgerId } from '../store/outbox-upkeep.js';
import type { DeliveryStats } from './delivery-stats.js';
import { type Destination, resolveDestinations, type SignalName } from './destination.js';
import { Sender, type SenderOptions } from './sender.js';

interface ExporterOptions extends Pick<SenderOptions, 'pool' | 'log' | 'fresh' | 'rules'> {
  statsOf(destination: string): DeliveryStats;
  /** The requests that may still add to the outbox. */
  inFlight: { finished(): Promise<unknown> };
}

/** What comes from files and variables, and so can change under settings that stay the same. */
const credentialsOf = (destinations: Destination[]) => destinations.map(({ headers, tls }) => ({ headers, tls }));

/** A protocol's libraries are loaded only where it is used. */
async function routesTo(destination: Destination) {
  const { openTransport } =
    destination.protocol === 'grpc' ? await import('./grpc-transport.js') : await import('./http-transport.js');
  return destination.signals.map((signal) => ({ destination, signal, transport: openTransport(destination, signal) }));
}

/** The exporters in force, with a sender for each of their queues. */
export class Exporters {
  destinations: Destination[] = [];
  senders: Sender[] = [];
  /** Known once an exporter forwards logs or metrics. */
  ledgerId = '';
  /** Those of earlier settings that are still sending. */
  private readonly retiring = new Set<Sender>();

  constructor(private readonly options: ExporterOptions) {}

  /** Checks the settings, and gives the step that puts them in force. Nothing is sent before that. */
  async prepare(settings: Settings, changed?: Set<string>): Promise<() => void> {
    const { pool, statsOf } = this.options;
    const destinations = resolveDestinations(settings);
    const routes = (await Promise.all(destinations.map(routesTo))).flat();
    if (routes.some(({ signal }) => signal !== 'traces')) {
      this.ledgerId ||= await transaction(pool, { timeoutMs: settings.database.commit_timeout_ms }, ledgerId);
    }
    if (!isDeepStrictEqual(credentialsOf(this.destinations), credentialsOf(destinations))) changed?.add('exporters');
    return () => {
      const old = this.senders;
      this.destinations = destinations;
      for (const destination of destinations) statsOf(destination.name).adopt(destination);
      this.senders = routes.map(
        (route) => new Sender({ ...this.options, ...route, stats: statsOf(route.destination.name) }),
      );
      for (const sender of old) void this.retire(sender);
    };
  }

  wanting(signal: SignalName, org: string): Destination[] {
    return this.destinations.filter((each) => each.signals.includes(signal) && (each.org ?? org) === org);
  }

  stop(): Promise<unknown> {
    return Promise.all([...this.retiring, ...this.senders].map((sender) => sender.stop()));
  }

  /** A queue that has no new sender is first emptied, also of what the requests in flight will add to it. */
  private async retire(sender: Sender): Promise<void> {
    this.retiring.add(sender);
    if (!this.senders.some(({ queue }) => isDeepStrictEqual(queue, sender.queue))) {
      await this.options.inFlight.finished();
      await sender.drain();
    }
    await sender.stop();
    this.retiring.delete(sender);
  }
}
