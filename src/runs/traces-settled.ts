import { setTimeout as sleep } from 'node:timers/promises';
import type { Host } from '../host.js';
import { dueTimes, type Work } from '../store/work-in-hand.js';

const PATIENCE_MS = 30_000;
const POLL_MS = 40;
/** Runs and traces come twice, because what was marked during a pass, or by it, is left for the next. */
const STEPS: Work[] = ['news', 'runs', 'runs', 'content', 'traces', 'traces'];

/**
 * Waits until the organisation's traces show the events that are committed now, whichever daemon works them out.
 * Later events do not prolong the wait. False if that takes too long.
 */
export async function tracesSettled(
  { read, stopping }: Pick<Host, 'read' | 'stopping'>,
  org: string,
): Promise<boolean> {
  const deadlineMs = performance.now() + PATIENCE_MS;
  for (const work of STEPS) {
    const look = () => read((client) => dueTimes(client, org, work));
    const atStart = await look();
    for (let now = atStart; atStart && now && now.first <= atStart.last; now = await look()) {
      if (stopping.aborted || performance.now() > deadlineMs) return false;
      await sleep(POLL_MS);
    }
  }
  return true;
}
