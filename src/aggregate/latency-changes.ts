import { ByNames } from '../model/by-names.js';
import { binIn, countIn, TIMED } from '../model/latency.js';
import { HOUR_MS, nsToMs } from '../model/time.js';
import type { Contribution } from '../model/trace.js';
import type { LatencyEntry } from '../store/latency/latency-journal.js';
import { isRepeat } from './counted-usage.js';

interface Change {
  org: string;
  before: Contribution | null;
  after: Contribution | null;
  countedToNs?: bigint;
}

function hasCounts({ counts }: LatencyEntry): boolean {
  for (const count of counts.values()) if (count !== 0) return true;
  return false;
}

/** What these traces add to latency now, less what they added before. */
export function latencyDifferences(changes: Change[]): LatencyEntry[] {
  const entries = new ByNames<LatencyEntry>();

  function add(org: string, trace: Contribution, sign: 1 | -1, countedToNs: bigint | undefined): void {
    const countedToMs = isRepeat(trace, countedToNs) ? nsToMs(countedToNs) : -1;
    const ofTrace = [trace.agentId ?? '', trace.channel ?? '', trace.serviceName ?? ''];
    // Joined once, since each name that a timing is looked up by costs as much as the rest of its work.
    const traceKey = `${org}\0${ofTrace.join('\0')}\0${trace.labels}`;
    for (const [hour, place, key, agentId, provider, serviceTier, labels, counts] of trace.timings) {
      const [bucketMs, timed] = [hour * HOUR_MS, TIMED[place]];
      if (bucketMs <= countedToMs || !timed) continue;
      const agent = agentId || (trace.agentId ?? '');
      const path = [traceKey, hour, place, key, agentId, provider, serviceTier, labels];
      const entry =
        entries.get(path) ??
        entries.add(path, {
          org,
          bucketMs,
          timed,
          key: timed === 'agent' ? agent : key,
          names: [agent, provider, serviceTier, labels || (trace.labels ?? ''), ...ofTrace],
          counts: new Map(),
        });
      for (const counted of counts) {
        const bin = binIn(counted);
        entry.counts.set(bin, (entry.counts.get(bin) ?? 0) + sign * countIn(counted));
      }
    }
  }

  for (const { org, before, after, countedToNs } of changes) {
    if (before) add(org, before, -1, countedToNs);
    if (after) add(org, after, 1, countedToNs);
  }
  return entries.values.filter(hasCounts);
}
