import { Refusal } from '../model/errors.js';

/** Of ordinary spans, this is three commits' worth. */
const CAPACITY_BYTES = 12 * 1024 * 1024;
/** A larger request is mostly content, which decoding drops, and several must fit for commits to overlap. */
const LARGEST_CLAIM_BYTES = 1024 * 1024;

interface Waiter {
  claim: number;
  start(): void;
  refuse(refusal: Refusal): void;
}

/** Keeps decoding from running far ahead of the commits, because spans take three times the memory once decoded. */
export class Lookahead {
  private readonly waiting: Waiter[] = [];
  private claimed = 0;

  /** Runs the decoding and commit of a request of this size, in its turn. */
  async run<Result>(bytes: number, work: () => Promise<Result>): Promise<Result> {
    const claim = Math.min(bytes, LARGEST_CLAIM_BYTES);
    if (this.waiting.length === 0 && this.fits(claim)) this.claimed += claim;
    else await new Promise<void>((start, refuse) => this.waiting.push({ claim, start, refuse }));
    try {
      return await work();
    } catch (error) {
      // Otherwise each would wait out a deadline of its own, after those before it.
      if (error instanceof Refusal && error.code === 'internal.unavailable') {
        for (const waiter of this.waiting.splice(0)) waiter.refuse(error);
      }
      throw error;
    } finally {
      this.claimed -= claim;
      this.startWaiting();
    }
  }

  private fits(claim: number): boolean {
    return this.claimed + claim <= CAPACITY_BYTES;
  }

  private startWaiting(): void {
    for (let [next] = this.waiting; next && this.fits(next.claim); [next] = this.waiting) {
      this.waiting.shift();
      this.claimed += next.claim;
      next.start();
    }
  }
}
