import { badFilter } from '../server/query-check.js';
import type { Position } from '../store/traces/read-traces.js';

export function encodeCursor({ startNs, id }: Position): string {
  return Buffer.from(`${startNs}.${id}`).toString('base64url');
}

/** `idLength` is in hex digits, which tells a cursor over traces from one over spans. */
export function decodeCursor(
  { cursor, offset }: { cursor?: string; offset: number },
  idLength: number,
): Position | undefined {
  if (cursor === undefined) return undefined;
  if (offset > 0) throw badFilter('Give cursor or offset, not both.');
  const [, startNs, id] = /^(\d{1,20})\.([0-9a-f]+)$/.exec(Buffer.from(cursor, 'base64url').toString()) ?? [];
  if (startNs === undefined || id?.length !== idLength)
    throw badFilter('cursor must be the next_cursor of an earlier answer from this route.');
  return { startNs: BigInt(startNs), id };
}
