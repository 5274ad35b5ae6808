import { createHash } from 'node:crypto';

/** Chance that repeats: the same seed always gives the same throws. */
export class Dice {
  private throws = 0;

  constructor(private readonly seed: string) {}

  hex(digits: number): string {
    return createHash('sha256')
      .update(`${this.seed} ${this.throws++}`)
      .digest('hex')
      .slice(0, digits);
  }

  /** From 0 up to 1. */
  fraction(): number {
    return Number.parseInt(this.hex(8), 16) / 2 ** 32;
  }

  /** A whole number near `typical`, with the long upper tail that latencies and token counts have. */
  around(typical: number, spread = 0.35): number {
    const bell = this.fraction() + this.fraction() + this.fraction() - 1.5;
    return Math.max(1, Math.round(typical * Math.exp(2 * bell * spread)));
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.fraction() * items.length)] as Item;
  }
}
