import { resolveDestinations } from '../../export/destination.js';
import type { ItemEdit } from '../../export/edit-rows.js';
import { ageOf } from '../../export/queued-items.js';
import { itemScrubber } from '../../export/scrub-items.js';
import { msToNs } from '../../model/time.js';
import type { Job } from '../job.js';

/** For what waits for export, at the level of content that its exporter has today. */
export function underTodaysRules({ settings, stages, fromNs = 0n, toNs }: Job): ItemEdit {
  const levels = new Map(resolveDestinations(settings).map(({ name, content }) => [name, content]));
  const scrub = itemScrubber(stages);
  return (item, row) => {
    const atNs = msToNs(ageOf(item, row).atMs);
    if (atNs < fromNs || (toNs !== undefined && atNs >= toNs)) return item;
    // Nothing says any more what an exporter that has left the settings may have.
    return scrub(item, row.signal, levels.get(row.destination) ?? 'none');
  };
}
