import type { Content, EncodedSpan, ExportTarget, Piece } from '../model/encoded-span.js';
import type { RateCard } from '../model/price.js';
import { NO_USAGE, type Usage } from '../model/usage.js';
import { previewIn } from '../store/spans/copy-spans.js';
import { asBuffer } from '../wire/buffers.js';
import { NONE, type Parcel } from './parcel.js';

class ParcelReader {
  readonly rows: Buffer;
  readonly copies: Buffer;
  private at = 0;

  constructor(
    readonly parcel: Parcel,
    readonly targets: readonly ExportTarget[],
  ) {
    this.rows = asBuffer(parcel.rows);
    this.copies = asBuffer(parcel.copies);
  }

  /** Steps over the bounds of a span's row and copies, and returns where they are. */
  bounds(): number {
    const { at } = this;
    this.at += 2 * (1 + this.parcel.contents.length);
    return at;
  }

  piece(bytes: Buffer, at: number): Piece {
    const { slots } = this.parcel;
    return { bytes, start: (slots[at] ?? 0) >>> 0, end: (slots[at + 1] ?? 0) >>> 0 };
  }

  number(): number | null {
    const number = this.parcel.slots[this.at++] ?? NONE;
    return number === NONE ? null : number;
  }

  value<Value>(): Value {
    const place = this.number();
    return (place === null ? null : this.parcel.values[place]) as Value;
  }

  usage(): Usage {
    const input = this.number();
    const output = this.number();
    const cacheRead = this.number();
    const cacheWrite = this.number();
    const cacheWrite1h = this.number();
    const thinking = this.number();
    const isUnknown = (input ?? output ?? cacheRead ?? cacheWrite ?? cacheWrite1h ?? thinking) === null;
    return isUnknown ? NO_USAGE : { input, output, cacheRead, cacheWrite, cacheWrite1h, thinking };
  }

  price(): EncodedSpan['price'] {
    const cost = this.value<bigint | null>();
    const rates = this.value<RateCard | null>();
    return cost === null ? null : { cost, rates };
  }
}

/** Its previews stay in its row until they are asked for, which few are. */
class Encoded {
  private readonly boundsAt: number;

  constructor(protected readonly from: ParcelReader) {
    this.boundsAt = from.bounds();
  }

  get input(): string | null {
    return previewIn(this.row(), 'input');
  }

  get output(): string | null {
    return previewIn(this.row(), 'output');
  }

  get targets(): readonly ExportTarget[] {
    return this.from.targets;
  }

  row(): Piece {
    return this.from.piece(this.from.rows, this.boundsAt);
  }

  copy(content: Content): Piece | undefined {
    const { from } = this;
    const level = from.parcel.contents.indexOf(content);
    const piece = level < 0 ? undefined : from.piece(from.copies, this.boundsAt + 2 * (1 + level));
    return piece && piece.end > piece.start ? piece : undefined;
  }
}

class Unpacked extends Encoded implements EncodedSpan {
  readonly id: string = this.from.value();
  readonly startNs: bigint = this.from.value();
  readonly endNs: bigint | null = this.from.value();
  readonly responseId: string | null = this.from.value();
  readonly traceId: string = this.from.value();
  readonly parentId: string | null = this.from.value();
  readonly name: string = this.from.value();
  readonly type: EncodedSpan['type'] = this.from.value();
  readonly status: EncodedSpan['status'] = this.from.value();
  readonly error: string | null = this.from.value();
  readonly resource: EncodedSpan['resource'] = this.from.value();
  readonly scope: EncodedSpan['scope'] = this.from.value();
  readonly serviceName: string | null = this.from.value();
  readonly agentId: string | null = this.from.value();
  readonly userId: string | null = this.from.value();
  readonly sessionKey: string | null = this.from.value();
  readonly runId: string | null = this.from.value();
  readonly channel: string | null = this.from.value();
  readonly provider: string | null = this.from.value();
  readonly model: string | null = this.from.value();
  readonly toolName: string | null = this.from.value();
  readonly finishReason: string | null = this.from.value();
  readonly role: EncodedSpan['role'] = this.from.value();
  readonly delegatedBy: EncodedSpan['delegatedBy'] = this.from.value();
  readonly wasRedacted = this.from.number() === 1;
  readonly usage = this.from.usage();
  readonly price = this.from.price();
  uncounted: EncodedSpan['uncounted'] = null;
}

export function unpack(parcel: Parcel, targets: readonly ExportTarget[] = []): EncodedSpan[] {
  const reader = new ParcelReader(parcel, targets);
  const postings: EncodedSpan[] = [];
  while (postings.length < parcel.count) postings.push(new Unpacked(reader));
  return postings;
}
