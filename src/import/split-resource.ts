import { type FileRecord, joinEntries, type Place, type ReadLimits } from './records.js';
import { type Load, Spool } from './spool.js';

/** A resource or a scope that is too large to hold, in either encoding. */
export interface Message {
  /** The items of its list, and its other fields, which head every piece. */
  parts: AsyncGenerator<{ item: Buffer; place: Place } | Message | { head: Buffer; isResource: boolean }>;
  /** Puts items back inside it. */
  wrap(heads: Buffer[], items: Buffer): Buffer;
}

type Piece = { wrap(items: Buffer): Buffer; place: Place };

/** The pieces wait for the resource's end, because what describes them may follow them: a schema URL always does. */
export async function* splitResource(
  resource: Message,
  shape: Pick<FileRecord, 'kind' | 'encoding'>,
  limits: ReadLimits,
): AsyncGenerator<FileRecord> {
  const spool = new Spool(limits.heldBytes);
  const sealed: [Piece, Load][] = [];
  let growing: { piece: Piece; items: Buffer[]; bytes: number } | undefined;
  let isResourceKnown = false;

  async function seal(): Promise<void> {
    if (growing) sealed.push([growing.piece, await spool.keep(joinEntries(shape.encoding, growing.items))]);
    growing = undefined;
  }

  async function gather(message: Message, wrapOuter: Piece['wrap']): Promise<void> {
    const heads: Buffer[] = [];
    const wrap = (items: Buffer) => wrapOuter(message.wrap(heads, items));
    for await (const part of message.parts) {
      if ('parts' in part) await gather(part, wrap);
      else if ('head' in part) {
        heads.push(part.head);
        isResourceKnown ||= message === resource && part.isResource;
      } else {
        if (growing?.piece.wrap !== wrap || growing.bytes + part.item.length > limits.pieceBytes) await seal();
        growing ??= { piece: { wrap, place: part.place }, items: [], bytes: 0 };
        growing.items.push(part.item);
        growing.bytes += part.item.length;
      }
    }
  }

  try {
    const gathering = gather(resource, (entry) => entry);
    const [{ status }] = await Promise.allSettled([gathering]);
    // Those before a fault are kept only with their resource: a span is stored once, so no later import could supply it.
    if (status === 'fulfilled' || isResourceKnown) {
      await seal();
      for (const [{ wrap, place }, load] of sealed) yield { ...shape, entries: wrap(await load()), place };
    }
    await gathering;
  } finally {
    await spool.close();
  }
}
