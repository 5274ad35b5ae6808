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

/** A list and not an object, because every trace has a few. Money is in pico-dollars, as text. */
export type StoredShare = (string | number | boolean)[];

export function storeShare(share: UsageShare): StoredShare {
  return SHARE_FIELDS.map((field) => (typeof share[field] === 'bigint' ? String(share[field]) : share[field]));
}

export function restoreShare(stored: StoredShare): UsageShare {
  const share: Record<keyof UsageShare, unknown> = { ...NO_SHARE };
  SHARE_FIELDS.forEach((field, index) => {
    const value = stored[index];
    if (value !== undefined) share[field] = typeof NO_SHARE[field] === 'bigint' ? BigInt(value) : value;
  });
  return share as UsageShare;
}
