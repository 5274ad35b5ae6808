import { setMaxListeners } from 'node:events';
import type { Settings } from '../config/settings.js';

/** How long the parts have to finish what is in flight. */
export const DRAIN_MS = 10_000;

export type Stop = (deadline: AbortSignal) => Promise<unknown>;

/**
 * Checks new settings, and gives the step that puts them in force. That is taken only if every part agrees.
 * It adds to `changed` the settings whose files or variables hold something new.
 */
type Reload = (next: Settings, changed: Set<string>) => Promise<() => void>;

/** Shutdown and reload, for the parts of one daemon. */
export class Lifecycle {
  private readonly stops: Stop[] = [];
  private readonly reloads: Reload[] = [];
  private readonly ending = new AbortController();
  private stopped: Promise<void> | undefined;
  /** Aborted as soon as the daemon begins to stop. Streams without an end must end then. */
  readonly stopping: AbortSignal = this.ending.signal;

  constructor(private settings: Settings) {
    // Each open stream listens to it, which Node would take for a leak.
    setMaxListeners(0, this.stopping);
  }

  /** The settings of the latest reload. */
  readonly inForce = (): Settings => this.settings;

  /** Parts stop in the reverse of the order in which they asked. */
  onStop(stop: Stop): void {
    this.stops.push(stop);
  }

  onReload(reload: Reload): void {
    this.reloads.push(reload);
  }

  async reload(next: Settings): Promise<void> {
    const changed = new Set<string>();
    const steps = await Promise.all(this.reloads.map((check) => check(next, changed)));
    for (const step of steps) step();
    this.settings = next;
  }

  stop(): Promise<void> {
    this.stopped ??= this.stopAll();
    return this.stopped;
  }

  private async stopAll(): Promise<void> {
    this.ending.abort();
    const deadline = AbortSignal.timeout(DRAIN_MS);
    for (const stop of this.stops.toReversed()) await stop(deadline);
  }
}
