// The JSON columns of `traces`, in both directions.
import type { Declaration, Finish, Opening } from '../../model/declaration.js';
import { NO_SHARE, type UsageShare } from '../../model/trace.js';

export interface StoredDeclaration extends Pick<Declaration, 'externalId' | 'parentTraceId'> {
  opened?: Omit<Opening, 'startNs'> & { startNs: string };
  finished?: Omit<Finish, 'endNs'> & { endNs: string };
}

export function storeDeclaration({ externalId, parentTraceId, opened, finished }: Declaration): StoredDeclaration {
  return {
    externalId,
    parentTraceId,
    opened: opened && { ...opened, startNs: String(opened.startNs) },
    finished: finished && { ...finished, endNs: String(finished.endNs) },
  };
}

export function restoreDeclaration({ opened, finished, ...ids }: StoredDeclaration): Declaration {
  return {
    ...ids,
    opened: opened && { ...opened, startNs: BigInt(opened.startNs) },
    finished: finished && { ...finished, endNs: BigInt(finished.endNs) },
  };
}

const SHARE_FIELDS = Object.keys(NO_SHARE) as (keyof UsageShare)[];
const BLANKS = Object.values(NO_SHARE);

/** A list without its last blanks, because every trace has a few. A share's fields are in the order of `NO_SHARE`. Money is in pico-dollars, as text. */
export type StoredShare = (string | number | boolean)[];

export function storeShare(share: UsageShare): StoredShare {
  const values = Object.values(share);
  while (values.length > 0 && values.at(-1) === BLANKS[values.length - 1]) values.pop();
  return values.map((value) => (typeof value === 'bigint' ? String(value) : value));
}

export function restoreShare(stored: StoredShare): UsageShare {
  const share: Record<keyof UsageShare, unknown> = { ...NO_SHARE };
  SHARE_FIELDS.forEach((field, index) => {
    const value = stored[index];
    if (value !== undefined) share[field] = typeof NO_SHARE[field] === 'bigint' ? BigInt(value) : value;
  });
  return share as UsageShare;
}
