import type { Settings } from '../config/settings.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import type { NewRow } from '../store/outbox.js';
import { ledgerId } from '../store/outbox-upkeep.js';
import { refuseWrite } from '../store/sql-state.js';
import { itemsIn } from './batches.js';
import type { DeliveryStats } from './delivery-stats.js';
import { type Destination, resolveDestinations, type SignalName, wants } from './destination.js';
import { type Arrival, forwardedRows, type ItemRules } from './forwarded-rows.js';
import { Sender, type SenderOptions } from './sender.js';
import type { Transport } from './transport.js';

/** Shorter words of a header's value, such as `Bearer`, are no secrets. */
const SECRET_WORD = /\S{8,}/g;

interface ExporterOptions extends Pick<SenderOptions, 'pool' | 'log' | 'fresh'> {
  /** For what a request waits for. Senders use `pool`. */
  ingest: Pool;
  /** As they were at start. */
  settings: Settings;
  rules(): ItemRules;
  statsOf(destination: string): DeliveryStats;
  enqueue(client: Client, rows: NewRow[]): Promise<void>;
}

interface Route {
  destination: Destination;
  signal: SignalName;
  transport: Transport;
  sender?: Sender;
}

async function routesTo(destination: Destination): Promise<Route[]> {
  const connect =
    destination.protocol === 'grpc'
      ? (await import('./grpc-transport.js')).grpcTransport
      : (await import('./http-transport.js')).httpTransport;
  return destination.signals.map((signal) => ({ destination, signal, transport: connect(destination, signal) }));
}

/** The exporters of one version of the settings. */
export class Exporters {
  private constructor(
    readonly destinations: Destination[],
    private readonly routes: Route[],
    private readonly ledgerId: string,
    private readonly options: ExporterOptions,
  ) {}

  /** Checks the settings. Nothing is sent before `start`. */
  static async prepare(settings: Settings, options: ExporterOptions): Promise<Exporters> {
    const destinations = resolveDestinations(settings);
    const routes = (await Promise.all(destinations.map(routesTo))).flat();
    const forwards = routes.some(({ signal }) => signal !== 'traces');
    const timeoutMs = options.settings.database.commit_timeout_ms;
    const id = forwards ? await transaction(options.pool, { timeoutMs }, ledgerId) : '';
    return new Exporters(destinations, routes, id, options);
  }

  start(): void {
    const { pool, statsOf, fresh } = this.options;
    for (const route of this.routes) {
      const { destination, signal, transport } = route;
      const stats = statsOf(destination.name);
      stats.org = destination.org ?? null;
      stats.secrets = Object.values(destination.headers).flatMap((value) => value.match(SECRET_WORD) ?? []);
      const queue = { destination: destination.name, signal };
      const log = this.options.log.child(queue);
      route.sender = new Sender({ destination, queue, transport, stats, pool, log, fresh });
    }
  }

  async stop(): Promise<void> {
    await Promise.all(this.routes.map(({ sender }) => sender?.stop()));
  }

  /** Leaves each queue to `next`. One that `next` lacks is first emptied, also of what `requests` will add to it. */
  async handOver(next: Exporters | undefined, requests: Promise<unknown>): Promise<void> {
    const stops = this.routes.map(async ({ destination, signal, sender }) => {
      if (!next?.routes.some((route) => route.destination.name === destination.name && route.signal === signal)) {
        await requests;
        await sender?.drain();
      }
      await sender?.stop();
    });
    await Promise.all(stops);
  }

  wanting(signal: SignalName, org: string): Destination[] {
    return this.destinations.filter((each) => wants(each, signal, org));
  }

  resume(name: string): void {
    for (const { destination, sender } of this.routes) if (destination.name === name) sender?.resume();
  }

  spansCommitted(count: number): void {
    for (const { signal, sender } of this.routes) if (signal === 'traces') sender?.notify(count);
  }

  async forward(arrival: Arrival): Promise<Buffer | undefined> {
    const { settings, ingest, rules, enqueue } = this.options;
    const { limits, database } = settings;
    const destinations = this.wanting(arrival.signal, arrival.org);
    if (destinations.length === 0) return undefined;
    const forwarder = { stages: rules(), limits, ledgerId: this.ledgerId };
    const { rows, accepted } = forwardedRows(arrival, destinations, forwarder);
    if (rows.length === 0) return accepted;
    await transaction(ingest, { timeoutMs: database.commit_timeout_ms }, (client) => enqueue(client, rows)).catch(
      refuseWrite,
    );
    for (const { destination, signal, sender } of this.routes) {
      if (signal === arrival.signal)
        sender?.notify(itemsIn(rows.filter((row) => row.destination === destination.name)));
    }
    return accepted;
  }
}
