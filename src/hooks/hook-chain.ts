import picomatch from 'picomatch';
import type { HookEvent } from './hook-event.js';
import type { HookQueue } from './hook-queue.js';

const DRAIN_MS = 5000;
const LEAST_DRAIN_MS = 500;

/** Event names are no paths: `*` also matches slashes, line ends and a leading dot. */
const GLOB = { bash: true, dot: true, windows: false, flags: 's' };

export function matcherOf(events: string | string[], onlyOrg: string | undefined): Link['wants'] {
  const patterns = [events].flat();
  const wanted = patterns.filter((pattern) => !pattern.startsWith('!'));
  const unwanted = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1));
  const isWanted = wanted.length === 0 || wanted.includes('*') ? () => true : picomatch(wanted, GLOB);
  const isUnwanted = picomatch(unwanted, GLOB);
  return (name, org) => (onlyOrg === undefined || org === onlyOrg) && isWanted(name) && !isUnwanted(name);
}

export interface Link {
  wants(name: string, org: string | null): boolean;
  queue: HookQueue;
  timeoutMs: number;
}

function within(timeoutMs: number, work: Promise<void>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, timeoutMs);
    work.then(resolve).finally(() => clearTimeout(timer));
  });
}

/**
 * Hands events to the hooks one after the other. They move on when a hook has handled them or has had them for its
 * time limit, so that even a hook with a long backlog delays the later ones by no more than that.
 */
export class HookChain {
  /** For each link, when all that it was given has moved on. Waiting for that keeps events in order. */
  private readonly passed: Promise<void>[] = [];

  constructor(private readonly links: Link[]) {}

  wants(name: string, org: string | null): boolean {
    return this.links.some((link) => link.wants(name, org));
  }

  send(events: HookEvent[], index = 0): void {
    const link = this.links[index];
    if (!link || events.length === 0) return;
    const handled = link.queue.offer(events.filter(({ name, org }) => link.wants(name, org)));
    if (index === this.links.length - 1) return;
    const turnEnded = within(link.timeoutMs, handled);
    this.passed[index] = Promise.all([this.passed[index], turnEnded]).then(() => this.send(events, index + 1));
  }

  /** Gives the hooks a while for what waits. Each gets a moment of its own, however long earlier ones took. */
  async close(): Promise<void> {
    const deadlineMs = performance.now() + DRAIN_MS;
    for (const { queue } of this.links) queue.hurry();
    for (const [index, { queue }] of this.links.entries()) {
      await within(Math.max(deadlineMs - performance.now(), LEAST_DRAIN_MS), queue.emptied());
      await queue.close();
      await this.passed[index];
    }
  }
}
