const REASONS_SHOWN = 5;

/** Rejections as plain data. */
export interface RejectedCounts {
  count: number;
  reasons: [reason: string, count: number][];
}

/** The items of one request that were turned down, and why. */
export class Rejections {
  count: number;
  private readonly reasons: Map<string, number>;

  constructor(soFar?: RejectedCounts) {
    this.count = soFar?.count ?? 0;
    this.reasons = new Map(soFar?.reasons);
  }

  counts(): RejectedCounts {
    return { count: this.count, reasons: Array.from(this.reasons) };
  }

  add(reason: string, count = 1): void {
    this.count += count;
    const before = this.reasons.get(reason);
    if (before !== undefined || this.reasons.size < REASONS_SHOWN) this.reasons.set(reason, (before ?? 0) + count);
  }

  /** For the sender: "2 spans rejected: the span id is missing". */
  explain(noun: string): string {
    const counted = (count: number) => `${count} ${noun}${count === 1 ? '' : 's'}`;
    const parts = Array.from(this.reasons, ([reason, count]) => `${counted(count)} rejected: ${reason}`);
    const rest = this.count - Array.from(this.reasons.values()).reduce((sum, count) => sum + count, 0);
    if (rest > 0) parts.push(`${counted(rest)} rejected for other reasons`);
    return parts.join('; ');
  }
}
