export const TOO_LATE = Symbol('too late');

/** Waits for something, but only so long. Its timer is all that holds the process open meanwhile. */
export class Timeout {
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly ms: number) {}

  async wait<Value>(promise: Promise<Value>): Promise<Value | typeof TOO_LATE> {
    const late = new Promise<typeof TOO_LATE>((resolve) => {
      this.timer = setTimeout(resolve, this.ms, TOO_LATE);
    });
    try {
      return await Promise.race([promise, late]);
    } finally {
      clearTimeout(this.timer);
    }
  }

  /** Starts the time again. */
  renew(): void {
    this.timer?.refresh();
  }
}
