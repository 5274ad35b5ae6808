// The JSON columns of `traces`, in both directions.
import type { Declaration, Finish, Opening } from '../../model/declaration.js';
import type { UsageShare } from '../../model/trace.js';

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

/** A list and not an object, because every trace has a few. Money is in pico-dollars. */
export type StoredShare = [
  hour: number,
  embedding: boolean,
  provider: string,
  model: string,
  calls: number,
  unpricedCalls: number,
  input: number,
  output: number,
  cacheRead: number,
  cacheWrite: number,
  thinking: number,
  cost: string,
  cacheSaving: string,
];

export function storeShare(share: UsageShare): StoredShare {
  const { hour, embedding, provider, model, calls, unpricedCalls, input, output, cacheRead, cacheWrite } = share;
  // biome-ignore format: one row
  return [
    hour, embedding, provider, model, calls, unpricedCalls, input, output, cacheRead, cacheWrite, share.thinking,
    String(share.cost), String(share.cacheSaving),
  ];
}

export function restoreShare(stored: StoredShare): UsageShare {
  const [hour, embedding, provider, model, calls, unpricedCalls, input, output, cacheRead, cacheWrite, ...rest] =
    stored;
  const [thinking, cost, cacheSaving] = rest;
  const counts = { calls, unpricedCalls, input, output, cacheRead, cacheWrite, thinking };
  return { hour, embedding, provider, model, ...counts, cost: BigInt(cost), cacheSaving: BigInt(cacheSaving) };
}
