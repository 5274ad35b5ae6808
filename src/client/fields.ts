// An agent's values, which may be anything at run time, as the protocol's fields.
import { inspect } from 'node:util';
import { messageOf, type Warnings } from './warnings.js';

/** A Date, or milliseconds since 1970. */
export type Time = Date | number;

/** Far more than any capture mode keeps, and as UTF-8 within the daemon's default `limits.value_bytes`. */
const LONGEST_CONTENT = 4_000_000;
/** The protocol's times end in 2554. */
const LATEST_MS = 2 ** 64 / 1e6;

function toJson(value: unknown): string | undefined {
  try {
    return JSON.stringify(value, (_key, inner: unknown) => {
      if (inner instanceof Error) return messageOf(inner);
      if (inner instanceof Map) return Object.fromEntries(inner);
      if (inner instanceof Set) return Array.from(inner);
      return typeof inner === 'bigint' ? String(inner) : inner;
    });
  } catch {
    // It holds itself, or one of its getters throws.
    return inspect(value, { customInspect: false, breakLength: Number.POSITIVE_INFINITY });
  }
}

/** Text is itself, and anything else is JSON. */
export function text(value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined;
  return (typeof value === 'object' ? toJson(value) : String(value))?.toWellFormed();
}

export const content = (value: unknown) => text(value)?.slice(0, LONGEST_CONTENT);

export const errorText = (error: unknown) => (error == null ? undefined : content(messageOf(error)));

let lastMs = 0;

/** Now, and never the same twice, so that records made within one millisecond keep their order. */
export function wallClockMs(): number {
  const nowMs = Date.now();
  lastMs = Math.floor(lastMs) === nowMs ? lastMs + 0.002 : nowMs;
  return lastMs;
}

/** As protobufjs takes a fixed64. */
export const nanoseconds = (ms: number | undefined) => (ms === undefined ? undefined : `${Math.round(ms * 1000)}000`);

/** Checks values. One that the daemon would refuse is left out with a warning, so that the rest is not lost. */
export class Checks {
  constructor(private readonly warnings: Warnings) {}

  amount(name: string, value: unknown): number | undefined {
    return this.number(name, value, Number.MAX_SAFE_INTEGER, 'a number of 0 or more');
  }

  count(name: string, value: unknown): number | undefined {
    const amount = this.amount(name, value);
    return amount && Math.round(amount);
  }

  timeMs(name: string, value: Time | undefined): number | undefined {
    const ms = value instanceof Date ? value.getTime() : typeof value === 'string' ? Date.parse(value) : value;
    return this.number(name, ms, LATEST_MS, 'a Date, or milliseconds since 1970');
  }

  /** `choices` are an enum's values from 1 on. */
  choice(name: string, value: string | undefined, choices: readonly string[]): number | undefined {
    if (value == null) return undefined;
    return choices.indexOf(value) + 1 || this.leaveOut(name, `one of ${choices.join(', ')}`);
  }

  private number(name: string, value: unknown, limit: number, rule: string): number | undefined {
    if (value == null) return undefined;
    const isNumeric = typeof value === 'bigint' || (typeof value === 'string' && value.trim() !== '');
    const number = isNumeric ? Number(value) : value;
    return typeof number === 'number' && number >= 0 && number < limit ? number : this.leaveOut(name, rule);
  }

  private leaveOut(name: string, rule: string): undefined {
    this.warnings.add('invalid', `${name} was left out: it must be ${rule}.`);
  }
}
