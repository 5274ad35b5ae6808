import type { Settings } from '../config/settings.js';
import type { Host } from '../host.js';
import { Refusal } from '../model/errors.js';
import { type Client, type Pool, transaction } from '../store/database.js';
import { addRows, type NewRow } from '../store/outbox.js';
import { ledgerId } from '../store/outbox-upkeep.js';
import type { PlacedSpan } from '../store/spans/copy-spans.js';
import { itemsIn } from './batches.js';
import { type Destination, resolveDestinations, type SignalName, wants } from './destination.js';
import { type Arrival, forwardedRows } from './forwarded-rows.js';
import { FreshRequests } from './fresh-requests.js';
import { Sender } from './sender.js';
import { spanRows } from './span-rows.js';
import type { Tally } from './tally.js';
import type { Transport } from './transport.js';

/** Shorter words of a header's value, such as `Bearer`, are no secrets. */
const SECRET_WORD = /\S{8,}/g;

export interface Surroundings {
  host: Host;
  pool: Pool;
  tallyOf(destination: string): Tally;
  /** Hears of rows that are about to be committed. */
  onRows(rows: NewRow[]): void;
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
  private readonly fresh = new FreshRequests();

  private constructor(
    readonly destinations: Destination[],
    private readonly routes: Route[],
    private readonly ledgerId: string,
    private readonly surroundings: Surroundings,
  ) {}

  /** Checks the settings. Nothing is sent before `start`. */
  static async prepare(settings: Settings, surroundings: Surroundings): Promise<Exporters> {
    const destinations = resolveDestinations(settings);
    const routes = (await Promise.all(destinations.map(routesTo))).flat();
    const forwards = routes.some(({ signal }) => signal !== 'traces');
    const timeoutMs = settings.database.commit_timeout_ms;
    const id = forwards ? await transaction(surroundings.pool, { timeoutMs }, ledgerId) : '';
    return new Exporters(destinations, routes, id, surroundings);
  }

  start(): void {
    const { host, pool, tallyOf } = this.surroundings;
    host.intake.exportedContents = (org) => [
      ...new Set(this.destinations.filter((each) => wants(each, 'traces', org)).map(({ content }) => content)),
    ];
    for (const route of this.routes) {
      const { destination, signal, transport } = route;
      const tally = tallyOf(destination.name);
      tally.org = destination.org ?? null;
      tally.secrets = Object.values(destination.headers).flatMap((value) => value.match(SECRET_WORD) ?? []);
      const queue = { destination: destination.name, signal };
      const log = host.log('export').child(queue);
      route.sender = new Sender({ destination, queue, transport, tally, pool, log, fresh: this.fresh });
    }
  }

  async stop(): Promise<void> {
    await Promise.all(this.routes.map(({ sender }) => sender?.stop()));
  }

  /** Runs in the transaction that stores the spans. */
  queueSpans(client: Client, stored: PlacedSpan[]): Promise<void> {
    return this.add(client, spanRows(stored, this.destinations));
  }

  spansCommitted(count: number): void {
    for (const { signal, sender } of this.routes) if (signal === 'traces') sender?.notify(count);
  }

  async forward(arrival: Arrival): Promise<Buffer | undefined> {
    const { host, pool } = this.surroundings;
    const { limits, database } = host.settings;
    const destinations = this.destinations.filter((each) => wants(each, arrival.signal, arrival.org));
    if (destinations.length === 0) return undefined;
    const forwarder = { stages: host.intake.stages, limits, ledgerId: this.ledgerId };
    const { rows, accepted } = forwardedRows(arrival, destinations, forwarder);
    if (rows.length === 0) return accepted;
    try {
      await transaction(pool, { timeoutMs: database.commit_timeout_ms }, (client) => this.add(client, rows));
    } catch (cause) {
      throw new Refusal('internal.unavailable', 'The database cannot take writes now. Try again shortly.', { cause });
    }
    for (const { destination, signal, sender } of this.routes) {
      if (signal === arrival.signal)
        sender?.notify(itemsIn(rows.filter((row) => row.destination === destination.name)));
    }
    return accepted;
  }

  private async add(client: Client, rows: NewRow[]): Promise<void> {
    this.surroundings.onRows(rows);
    for (const { stamp, request } of await addRows(client, rows)) this.fresh.keep(stamp, request);
  }
}
