// The postings of one request, in a form that is quick to pass between threads: a few buffers and one list.
// `ParcelWriter.addFields` gives the fields in the order in which `unpack.ts` takes them.
import { DELEGATED_BY } from '../model/delegation.js';
import type { Content } from '../model/encoded-span.js';
import type { Span } from '../model/span.js';
import type { Usage } from '../model/usage.js';
import { CopyWriter } from '../store/copy-writer.js';
import { writeOwnFields } from '../store/spans/copy-spans.js';
import { ProtoWriter } from '../wire/proto-writer.js';
import { writeSpan } from '../wire/write-span.js';

const FIELDS = 33;
/** A first guess at the bytes of a row or a copy. */
const USUAL_BYTES = 1200;
export const NONE = -1;

export interface Parcel {
  count: number;
  /** The levels of content that each span has a copy for. */
  contents: readonly Content[];
  /** For each span: where its row and its copies start and end, and then its fields, as counts or places in `values`. */
  slots: Float64Array;
  values: unknown[];
  rows: Uint8Array;
  copies: Uint8Array;
}

export class ParcelWriter {
  private readonly rows: CopyWriter;
  private readonly copies: ProtoWriter;
  private readonly slots: Float64Array;
  /** The slots of one span. */
  private readonly width: number;
  private readonly values: unknown[] = [];
  private readonly places = new Map<unknown, number>();
  private at = 0;
  private count = 0;

  constructor(
    mostSpans: number,
    private readonly contents: readonly Content[],
  ) {
    const guess = Math.min(mostSpans, 1000) * USUAL_BYTES;
    this.rows = new CopyWriter(guess);
    this.copies = new ProtoWriter(guess * contents.length);
    this.width = FIELDS + 2 * (1 + contents.length);
    this.slots = new Float64Array(mostSpans * this.width);
  }

  /** For spans that have been through every stage. */
  add(spans: readonly Span[]): void {
    const { rows, slots, width } = this;
    let at = this.count * width;
    for (const span of spans) {
      slots[at] = rows.length;
      writeOwnFields(rows, span);
      slots[at + 1] = rows.length;
      at += width;
    }
    for (const span of spans) this.addFields(span);
  }

  /** What is exported of each of the spans that were added last, if anything. */
  addCopies(content: Content, outgoing: readonly (Span | undefined)[]): void {
    const { copies, slots, width } = this;
    let at = (this.count - outgoing.length) * width + 2 * (1 + this.contents.indexOf(content));
    for (const span of outgoing) {
      slots[at] = copies.length;
      if (span) writeSpan(copies, span);
      slots[at + 1] = copies.length;
      at += width;
    }
  }

  finish(): Parcel {
    const { count, contents, slots, values } = this;
    return { count, contents, slots, values, rows: this.rows.finish(), copies: this.copies.finish() };
  }

  private addFields(span: Span): void {
    this.at += this.width - FIELDS;
    this.own(span.id);
    this.own(span.startNs);
    this.own(span.endNs);
    this.own(span.responseId);
    this.shared(span.traceId);
    this.shared(span.parentId);
    this.shared(span.name);
    this.shared(span.type);
    this.shared(span.status);
    this.shared(span.error);
    this.shared(span.resource);
    this.shared(span.scope);
    this.shared(span.serviceName);
    this.shared(span.agentId);
    this.shared(span.userId);
    this.shared(span.sessionKey);
    this.shared(span.runId);
    this.shared(span.channel);
    this.shared(span.provider);
    this.shared(span.model);
    this.shared(span.toolName);
    this.shared(span.finishReason);
    this.shared(span.attributes.get('spanledger.role') ?? null);
    this.shared(span.attributes.get(DELEGATED_BY) ?? null);
    this.number(Number(span.redactedFields.length > 0));
    this.usage(span.usage);
    this.own(span.price?.cost ?? null);
    this.shared(span.price?.rates ?? null);
    this.count++;
  }

  private usage(usage: Usage): void {
    this.number(usage.input ?? NONE);
    this.number(usage.output ?? NONE);
    this.number(usage.cacheRead ?? NONE);
    this.number(usage.cacheWrite ?? NONE);
    this.number(usage.cacheWrite1h ?? NONE);
    this.number(usage.thinking ?? NONE);
  }

  private number(number: number): void {
    this.slots[this.at++] = number;
  }

  private own(value: unknown): void {
    this.number(value === null ? NONE : this.values.push(value) - 1);
  }

  /** What many spans have in common is listed once. */
  private shared(value: unknown): void {
    // Neighbours have most in common, and a comparison costs less than a look-up.
    const above = this.count > 0 ? (this.slots[this.at - this.width] ?? NONE) : NONE;
    let place = value === null ? NONE : above !== NONE && this.values[above] === value ? above : this.places.get(value);
    if (place === undefined) {
      place = this.values.push(value) - 1;
      this.places.set(value, place);
    }
    this.number(place);
  }
}
