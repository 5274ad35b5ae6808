import type { TraceDeclaration } from '../../model/declaration.js';
import { toSpanId, toTraceId } from '../../model/ids.js';

const UUID = /^[0-9a-f]{8}-?[0-9a-f]{4}-?([0-9a-f])[0-9a-f]{3}-?[0-9a-f]{4}-?[0-9a-f]{12}$/i;

const NIL = /^(?:0{16}|0{32}|0{8}(?:-0{4}){3}-0{12})$/;

/** For an id that may be left out. In Go and Rust one that is not set prints as zeros. */
export function unlessNil(id: string | null): string | null {
  return id !== null && id.charCodeAt(0) === 0x30 && NIL.test(id) ? null : id;
}

/** Only UUID versions 4 and 7 end in random bytes. Version 1 ends the same way on one machine, so it is hashed. */
export function nativeSpanId(id: string): string {
  const version = id.length < 32 ? undefined : UUID.exec(id)?.[1];
  const endsAtRandom = version === undefined || version === '4' || version === '7';
  return toSpanId(endsAtRandom ? id : `uuid:${id.replaceAll('-', '').toLowerCase()}`);
}

/** A trace's id, and the sender's own spelling where that is not plain hex. */
export function nameTrace(id: string): TraceDeclaration {
  const traceId = toTraceId(id);
  return { traceId, externalId: traceId === id.toLowerCase() ? undefined : id };
}

/** Converts the ids of one request, each once: its spans share traces and parents, and hashing is slow. */
export class RequestIds {
  private readonly traces = new Map<string, TraceDeclaration>();
  private readonly spans = new Map<string, string>();

  trace(id: string): string {
    let named = this.traces.get(id);
    if (!named) {
      named = nameTrace(id);
      this.traces.set(id, named);
    }
    return named.traceId;
  }

  span(id: string): string {
    let hex = this.spans.get(id);
    if (!hex) {
      hex = nativeSpanId(id);
      this.spans.set(id, hex);
    }
    return hex;
  }

  get declarations(): TraceDeclaration[] {
    return Array.from(this.traces.values()).filter((named) => named.externalId !== undefined);
  }
}
