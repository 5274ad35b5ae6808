import { setTimeout as sleep } from 'node:timers/promises';
import type { Reader } from '../store/reader.js';
import { readTracesOfRuns } from '../store/runs/run-spans.js';
import { dueTimes, type Work } from '../store/work-in-hand.js';

const MAX_WAIT_MS = 30_000;
const POLL_MS = 40;

/**
 * Waits until traces show the events that are committed now, whichever daemon works them out: those of the given
 * runs, or else all of the organisation. Later events do not prolong the wait. False if that takes too long.
 */
export type TracesSettled = (org: string, runIds?: string[]) => Promise<boolean>;

export function createTracesSettled(read: Reader, stopping: AbortSignal): TracesSettled {
  return async (org, runIds) => {
    const deadlineMs = performance.now() + MAX_WAIT_MS;

    async function finished(steps: Work[], ids: string[] | undefined): Promise<boolean> {
      for (const work of steps) {
        const look = () => read((client) => dueTimes(client, org, work, ids));
        const atStart = await look();
        for (let now = atStart; atStart && now && now.first <= atStart.last; now = await look()) {
          if (stopping.aborted || performance.now() > deadlineMs) return false;
          await sleep(POLL_MS);
        }
      }
      return true;
    }

    // Runs and traces come twice, because what was marked during a pass, or by it, is left for the next.
    if (!runIds) return finished(['news', 'runs', 'runs', 'content', 'traces', 'traces'], undefined);
    if (!(await finished(['runs', 'runs'], runIds))) return false;
    return finished(['traces', 'traces'], await read((client) => readTracesOfRuns(client, org, runIds)));
  };
}
