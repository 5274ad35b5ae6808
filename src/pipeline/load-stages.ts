import type { Settings } from '../config/settings.js';
import type { Logger } from '../observe/logger.js';
import { loadProviders } from '../pricing/load-catalogue.js';
import { createStages, type Stages } from './stages.js';

/** Reads the price catalogue. Each warning is logged once, whichever threads meet its cause. */
export async function loadStages(settings: Settings, log: Logger): Promise<Stages> {
  const warned = new Set<string>();
  return createStages({ settings, providers: await loadProviders(settings.pricing.catalogue) }, (model, message) => {
    if (!warned.has(model)) log.warn({ model }, message);
    warned.add(model);
  });
}
