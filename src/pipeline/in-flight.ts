/** The requests that are being worked on. */
export class InFlight {
  private readonly requests = new Set<Promise<unknown>>();

  track<Result>(request: Promise<Result>): Promise<Result> {
    this.requests.add(request);
    return request.finally(() => this.requests.delete(request));
  }

  /** Waits for those that have begun by now, however they end. */
  finished(): Promise<unknown> {
    return Promise.allSettled(this.requests);
  }
}
