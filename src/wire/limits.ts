/** The `limits` settings that the decoders enforce. */
export interface WireLimits {
  request_bytes: number;
  spans_per_request: number;
  attributes_per_span: number;
  value_bytes: number;
  nesting_depth: number;
}

export function pastLimit(what: string, limit: keyof WireLimits, limits: WireLimits): string {
  return `${what} exceeds limits.${limit} (${limits[limit]})`;
}
