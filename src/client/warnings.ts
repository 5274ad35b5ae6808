export interface Warning {
  /**
   * `buffer_full`, `refused` and `unsent` mean that something was dropped. With `retrying` nothing is lost yet, and
   * with `invalid` a value was left out.
   */
  code: 'buffer_full' | 'refused' | 'unsent' | 'retrying' | 'invalid';
  message: string;
  /** How many spans, calls or values it has concerned since the last warning with this code. */
  count: number;
}

const QUIET_MS = 5000;

export function messageOf(error: unknown): string {
  // Node reports a connection refused on both loopbacks as an AggregateError without a message.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  try {
    if (typeof error !== 'object' || error === null) return String(error);
    if ('message' in error && typeof error.message === 'string') return error.message || String(error);
    return JSON.stringify(error);
  } catch {
    return 'an error that cannot be shown';
  }
}

function emit({ code, message, count }: Warning): void {
  process.emitWarning(count > 1 ? `${message} (${count} in all)` : message, { type: 'SpanledgerWarning', code });
}

/** Tells the first warning of a kind at once, and sums up those that follow it closely. */
export class Warnings {
  private readonly held = new Map<Warning['code'], Warning>();

  constructor(private readonly listener: (warning: Warning) => unknown = emit) {}

  add(code: Warning['code'], message: string, count = 1): void {
    const held = this.held.get(code);
    if (held) {
      Object.assign(held, { message, count: held.count + count });
      return;
    }
    this.held.set(code, { code, message, count: 0 });
    setTimeout(() => {
      this.tellHeld(code);
      this.held.delete(code);
    }, QUIET_MS).unref();
    this.tell({ code, message, count });
  }

  flush(): void {
    for (const code of this.held.keys()) this.tellHeld(code);
  }

  private tellHeld(code: Warning['code']): void {
    const held = this.held.get(code);
    if (!held?.count) return;
    this.held.set(code, { ...held, count: 0 });
    this.tell(held);
  }

  private tell(warning: Warning): void {
    // A listener that throws or rejects must not break the agent either.
    new Promise((resolve) => resolve(this.listener(warning))).catch(() => emit(warning));
  }
}
