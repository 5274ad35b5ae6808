import { createHash } from 'node:crypto';

/** The organisation of everything that arrives without a token. */
export const DEFAULT_ORG = 'default';

const UUID = /^[0-9a-f]{8}-?[0-9a-f]{4}-?[0-9a-f]{4}-?[0-9a-f]{4}-?[0-9a-f]{12}$/i;
const SPAN_HEX = /^[0-9a-f]{16}$/i;

export function isZeroId(hex: string): boolean {
  return !(hex.charCodeAt(0) > 0x30) && /^0*$/.test(hex);
}

function uuidHex(id: string): string | undefined {
  return UUID.test(id) ? id.replaceAll('-', '').toLowerCase() : undefined;
}

export function hashHex(text: string, length: number): string {
  return createHash('sha256').update(text).digest('hex').slice(0, length);
}

/** 32 hex digits for any trace id: hex and UUIDs are themselves, and other text is hashed. */
export function toTraceId(id: string): string {
  const hex = uuidHex(id);
  return hex === undefined || isZeroId(hex) ? hashHex(id, 32) : hex;
}

/** 16 hex digits for any span id. A UUID gives its last 8 bytes, which in a UUIDv7 are the random ones. */
export function toSpanId(id: string): string {
  const hex = SPAN_HEX.test(id) ? id.toLowerCase() : uuidHex(id)?.slice(16);
  return hex === undefined || isZeroId(hex) ? hashHex(id, 16) : hex;
}
