// Decoding is done in short turns. Between them the API answers, and commits under way give Postgres its next step,
// so that it works on one batch while this thread prepares the next.

const TURN_MS = 0.4;
/** A request that has had this many turns in a row lets the others pass. */
const TURNS_IN_A_ROW = 50;
/** Reading the clock costs too much to do for every item. */
const ITEMS_PER_LOOK = 8;

export class Turns {
  private readonly waiting: (() => void)[] = [];
  private taken = false;

  get isBusy(): boolean {
    return this.taken;
  }

  /** Calls `work` for each item. Requests are served in order, so that the first can be committed first. */
  async each<Item>(items: readonly Item[], work: (item: Item) => void): Promise<void> {
    if (this.taken) await this.queue();
    this.taken = true;
    try {
      for (let done = takeTurn(items, 0, work), turns = 1; done < items.length; turns++) {
        if (turns % TURNS_IN_A_ROW === 0 && this.waiting.length > 0) await Promise.all([this.queue(), this.passOn()]);
        else await new Promise(setImmediate);
        done = takeTurn(items, done, work);
      }
    } finally {
      this.passOn();
    }
  }

  private queue(): Promise<void> {
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  private passOn(): void {
    const next = this.waiting.shift();
    if (next) setImmediate(next);
    else this.taken = false;
  }
}

/** Returns how many items are done. */
function takeTurn<Item>(items: readonly Item[], from: number, work: (item: Item) => void): number {
  const endMs = performance.now() + TURN_MS;
  let done = from;
  while (done < items.length) {
    work(items[done++] as Item);
    if (done % ITEMS_PER_LOOK === 0 && performance.now() >= endMs) break;
  }
  return done;
}
