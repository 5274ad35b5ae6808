import { cutToCharacters, storableText } from '../model/text.js';
import type { JsonObject } from '../model/value.js';
import type { Redactor } from '../redact/redactor.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Logger } from '../runtime/logger.js';
import type { Destination, SignalName } from './destination.js';

const REASON_CHARACTERS = 500;
/** Shorter words of a header's value, such as `Bearer`, are no secrets. */
const SECRET_WORD = /\S{8,}/g;

/** What became of one destination's items since this daemon started. It tells the log and the hooks. */
export class DeliveryStats {
  delivered = 0;
  refused = 0;
  dropped = 0;
  /** The organisation that the destination is limited to. */
  private org: string | null = null;
  /** Its header values, which a backend may quote in an error. */
  private secrets: string[] = [];
  private readonly errors = new Map<SignalName, { error: string; permanent: boolean }>();
  private readonly log: Logger;
  private lastWarning = '';

  constructor(
    private readonly destination: string,
    private readonly options: { redactor(): Redactor; bus: EventBus; log: Logger },
  ) {
    this.log = options.log.child({ destination });
  }

  adopt({ org, headers }: Destination): void {
    this.org = org ?? null;
    this.secrets = Object.values(headers).flatMap((value) => value.match(SECRET_WORD) ?? []);
  }

  get lastError(): string | null {
    return Array.from(this.errors.values()).at(-1)?.error ?? null;
  }

  /** The backend took a request, perhaps but for some of its items or with a warning. */
  took(signal: SignalName, items: number, rejected: number, reason: string): void {
    this.delivered += items - rejected;
    this.refused += rejected;
    if (rejected > 0) {
      const fields = { error_class: 'internal.export_refused', signal, items: rejected, exception: this.clean(reason) };
      this.log.warn(fields, 'the backend rejected part of a batch, which is not sent again');
    } else if (reason && reason !== this.lastWarning) {
      this.lastWarning = reason;
      this.log.warn({ signal, exception: this.clean(reason) }, 'the backend took a batch with a warning');
    }
  }

  worked(signal: SignalName): void {
    if (!this.errors.delete(signal)) return;
    this.log.info({ signal }, 'export works again');
    this.notify('export:recovered', { signal });
  }

  /** Of a row of failures only the first is told. */
  failed(signal: SignalName, reason: string): void {
    const isFirst = this.errors.get(signal)?.permanent !== false;
    const failure = { error: this.clean(reason), permanent: false };
    this.errors.set(signal, failure);
    if (!isFirst) return;
    const fields = { error_class: 'internal.export_unavailable', signal, exception: failure.error };
    this.log.warn(fields, 'export failed and will be tried again');
    this.notify('export:failed', { signal, ...failure });
  }

  refusedWhole(signal: SignalName, items: number, reason: string): void {
    const failure = { error: this.clean(reason), permanent: true };
    this.refused += items;
    this.errors.set(signal, failure);
    const fields = { error_class: 'internal.export_refused', signal, items, exception: failure.error };
    this.log.error(
      fields,
      `the backend refused a batch, which is kept until the exporter's settings change or "spanledger resend" is run`,
    );
    this.notify('export:failed', { signal, items, ...failure });
  }

  drop(items: number, reason: string): void {
    this.dropped += items;
    this.log.error({ error_class: 'internal.export_dropped', items }, `items were dropped from the outbox: ${reason}`);
    this.notify('export:dropped', { items, reason });
  }

  /** A backend's words, fit to show and to store. */
  clean(reason: string): string {
    const hidden = this.secrets.reduce((text, secret) => text.replaceAll(secret, '[hidden]'), reason);
    return cutToCharacters(storableText(this.options.redactor().text(hidden)), REASON_CHARACTERS);
  }

  private notify(name: string, data: JsonObject): void {
    const notice = { name, org: this.org, data: { destination: this.destination, ...data } };
    this.options.bus.emit('notice', notice);
  }
}
