// Decoding is done in short turns. Between them the API answers, and commits under way give Postgres its next step,
// so that it works on one batch while this thread prepares the next.

/** The items of one turn: few on the thread that also has the sockets, and as many as pay on one that only decodes. */
export const HANDFUL = { sharing: 32, alone: 256 };
/** A request that has had this many in a row lets the others pass. */
const ITEMS_IN_A_ROW = 1024;

export class Turns {
  private readonly waiting: (() => void)[] = [];
  private taken = false;

  constructor(private readonly handful: number) {}

  get isBusy(): boolean {
    return this.taken;
  }

  /** Calls `work` for each handful of items. Requests are served in order, so that the first can be committed first. */
  async each<Item>(items: readonly Item[], work: (handful: Item[]) => void): Promise<void> {
    if (this.taken) await this.queue();
    this.taken = true;
    try {
      const { handful } = this;
      for (let done = 0, inARow = 0; done < items.length; done += handful, inARow += handful) {
        if (inARow >= ITEMS_IN_A_ROW && this.waiting.length > 0) {
          await Promise.all([this.queue(), this.passOn()]);
          inARow = 0;
        } else if (done > 0) await new Promise(setImmediate);
        work(items.slice(done, done + handful));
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
