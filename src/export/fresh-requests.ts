const MAX_BYTES = 16 * 1024 * 1024;

/**
 * The requests that this daemon has just queued, by their rows' stamps. Reading them back would cost as much as the
 * rest of their export. The outbox stays the only record: what is not here is read from it.
 */
export class FreshRequests {
  /** Oldest first. */
  private readonly requests = new Map<string, Buffer>();
  private bytes = 0;

  keep(stamp: string, request: Buffer): void {
    this.requests.set(stamp, request);
    this.bytes += request.length;
    for (const oldest of this.requests.keys()) {
      if (this.bytes <= MAX_BYTES) break;
      this.take(oldest);
    }
  }

  take(stamp: string): Buffer | undefined {
    const request = this.requests.get(stamp);
    this.requests.delete(stamp);
    this.bytes -= request?.length ?? 0;
    return request;
  }
}
