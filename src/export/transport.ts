import { messageType } from '../wire/protos.js';

/** A backend's answer to one request. `mayLieInItems`: it does not tell a bad or large item from a fault of its own. */
export type Delivery =
  | { outcome: 'delivered'; rejected: number; reason: string }
  | { outcome: 'retry'; reason: string; afterMs?: number; mayLieInItems?: boolean }
  | { outcome: 'refused'; reason: string; mayLieInItems: boolean }
  | { outcome: 'too_large'; reason: string };

/** Sends encoded requests of one signal to one backend. `send` never throws. */
export interface Transport {
  /** A request that was delivered may be empty afterwards. */
  send(request: Buffer): Promise<Delivery>;
  close(): void;
}

/** The responses of all three signals have the same field numbers. */
const Response = messageType('ExportTraceServiceResponse');
const RpcStatus = messageType('google.rpc.Status');
const RetryInfo = messageType('google.rpc.RetryInfo');

/** A backend that said OK has the data, whatever else it sent. */
export function delivered(response: Uint8Array | undefined): Delivery {
  try {
    const { partialSuccess } = Response.toObject(Response.decode(response ?? new Uint8Array()), { longs: Number });
    const { rejectedSpans = 0, errorMessage = '' } = partialSuccess ?? {};
    return { outcome: 'delivered', rejected: Math.max(0, rejectedSpans), reason: errorMessage };
  } catch {
    return { outcome: 'delivered', rejected: 0, reason: '' };
  }
}

/** What a `google.rpc.Status` says, if the bytes are one. */
export function readRpcStatus(bytes: Uint8Array): { message?: string; retryAfterMs?: number } {
  try {
    const status: { message?: string; details?: { type_url?: string; value?: Uint8Array }[] } = RpcStatus.toObject(
      RpcStatus.decode(bytes),
    );
    const info = status.details?.find((detail) => detail.type_url?.endsWith('google.rpc.RetryInfo'));
    if (!info) return { message: status.message };
    const { retryDelay } = RetryInfo.toObject(RetryInfo.decode(info.value ?? new Uint8Array()), { longs: Number });
    return { message: status.message, retryAfterMs: (retryDelay?.seconds ?? 0) * 1e3 + (retryDelay?.nanos ?? 0) / 1e6 };
  } catch {
    return {};
  }
}
