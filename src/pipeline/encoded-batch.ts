// Spans into an EncodedBatch on the thread that decodes them, and out of it on the one that commits them.

import { DELEGATED_BY } from '../model/delegation.js';
import { IDENTITIES } from '../model/dimensions.js';
import type { Content, EncodedBatch, EncodedSpan, ExportTarget } from '../model/encoded-span.js';
import type { Span } from '../model/span.js';
import { cutToCharacters } from '../model/text.js';
import { PREVIEW_CHARACTERS } from '../model/trace.js';
import { NO_USAGE, TOKENS, type TokenKind } from '../model/usage.js';
import { scoresOn } from '../normalise/read-scores.js';
import { CopyWriter } from '../store/copy-writer.js';
import { writeOwnFields } from '../store/spans/copy-spans.js';
import { asBuffer } from '../wire/buffers.js';
import { ProtoWriter } from '../wire/proto-writer.js';
import { writeSpan } from '../wire/write-span.js';

/** Fields that differ from span to span. */
const OWN = [
  'id',
  'startNs',
  'endNs',
  'responseId',
  'toolCallId',
  'units',
  'billing',
  'reportedCost',
  'ttftMs',
] as const;
/** Fields that many spans have in common, whose values are listed once. */
const SHARED = [
  ...(['traceId', 'parentId', 'name', 'type', 'status', 'error', 'resource', 'scope'] as const),
  ...(['provider', 'model', 'requestModel', 'serviceTier', 'reportedCostTrusted'] as const),
  ...(['toolName', 'finishReason', 'labels', 'resourceLabels', 'agentOfResource', 'uncounted'] as const),
  ...IDENTITIES.map(({ field }) => field),
];
/** Fields that `BatchWriter` works out, in its order. */
const DERIVED = ['input', 'output', 'role', 'delegatedBy', 'wasRedacted', 'scores'] as const;
const LISTED = [...OWN, ...SHARED, ...DERIVED];
/** With the four of its price. */
const FIELD_SLOTS = LISTED.length + 4 + TOKENS.length;

// These two are compiled from the lists, because reading and writing fields by a variable name takes twice as long.
const addListed = new Function(
  'span',
  'to',
  [...OWN.map((field) => `to.own(span.${field})`), ...SHARED.map((field) => `to.shared(span.${field})`)].join(';'),
) as (span: Span, to: BatchWriter) => void;

const LATER = [
  'price',
  'usage',
  'org',
  'targets',
  'batch',
  'at',
  'own',
  'branchAgentId',
  'branchLabels',
  'traceDay',
  'revision',
];
const readListed = new Function(
  'next',
  `return {${LISTED.map((field) => `${field}: next()`)}, ${LATER.map((field) => `${field}: null`)}}`,
) as (next: () => unknown) => Record<string, unknown>;

/** A first guess at the bytes of a row or a copy. */
const USUAL_BYTES = 1200;
const NONE = -1;

/** An agent's previews become a delegation's task and result. Of the others, only as much as a trace keeps is read. */
const previewOf = ({ type }: Span, text: string | null) =>
  text === null || type === 'agent' ? text : cutToCharacters(text, PREVIEW_CHARACTERS);

export class BatchWriter {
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
    this.width = FIELD_SLOTS + 2 * (1 + contents.length);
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

  finish(): EncodedBatch {
    const { count, contents, slots, values } = this;
    return { count, contents, slots, values, rows: this.rows.finish(), copies: this.copies.finish() };
  }

  private addFields(span: Span): void {
    this.at += this.width - FIELD_SLOTS;
    addListed(span, this);
    this.own(previewOf(span, span.input));
    this.own(previewOf(span, span.output));
    this.shared(span.attributes.get('spanledger.role') ?? null);
    this.shared(span.attributes.get(DELEGATED_BY) ?? null);
    this.shared(span.redactedFields.length > 0);
    this.own(scoresOn(span));
    this.own(span.price?.cost ?? null);
    this.shared(span.price?.source ?? null);
    this.shared(span.price?.rates ?? null);
    this.shared(span.price?.caveats ?? null);
    for (const { kind } of TOKENS) this.slots[this.at++] = span.usage[kind] ?? NONE;
    this.count++;
  }

  own(value: unknown): void {
    this.slots[this.at++] = value === null ? NONE : this.values.push(value) - 1;
  }

  shared(value: unknown): void {
    // Neighbours have most in common, and a comparison costs less than a look-up.
    const above = this.count > 0 ? (this.slots[this.at - this.width] ?? NONE) : NONE;
    let place = value === null ? NONE : above !== NONE && this.values[above] === value ? above : this.places.get(value);
    if (place === undefined) {
      place = this.values.push(value) - 1;
      this.places.set(value, place);
    }
    this.slots[this.at++] = place;
  }
}

export function spansIn(sent: EncodedBatch, org: string, targets: readonly ExportTarget[] = []): EncodedSpan[] {
  // A Buffer arrives from another thread as a plain array.
  const batch = { ...sent, rows: asBuffer(sent.rows), copies: asBuffer(sent.copies) };
  const { slots, values } = batch;
  let at = 0;
  const value = () => {
    const place = slots[at++] ?? NONE;
    return place === NONE ? null : values[place];
  };
  return Array.from({ length: batch.count }, () => {
    const first = at;
    at += 2 * (1 + batch.contents.length);
    const span = readListed(value);
    span.at = first;
    const price = { cost: value(), source: value(), rates: value(), caveats: value() };
    let usage: Record<TokenKind, number | null> | undefined;
    for (const { kind } of TOKENS) {
      const count = slots[at++] ?? NONE;
      if (count === NONE) continue;
      usage ??= { ...NO_USAGE };
      usage[kind] = count;
    }
    span.price = price.cost === null ? null : price;
    span.usage = usage ?? NO_USAGE;
    span.org = org;
    span.targets = targets;
    span.batch = batch;
    return span as unknown as EncodedSpan;
  });
}
